//! The tables that need no peer. Nothing else decides shape preservation, so the yardsticks are
//! the cost of looking at the bytes, a smaller input, and separate processes.

use std::path::Path;

use anyhow::Result;

use super::Bench;
use super::measure::{Cost, Task};
use super::table::{heading, row, size, time, times};
use crate::workload::Workload::{
    Counter, Forest, Guards, Lexicon, Reversers, Rules, Sort, Sorters, StateSets, Tree, Wide,
    WideMtt,
};
use crate::workspace;

impl Bench {
    pub(super) fn time_and_memory(&self, cost: Cost) -> String {
        format!("{}, {}", time(self.seconds(cost)), size(cost.bytes))
    }

    pub(super) fn reading(&self) -> Result<()> {
        heading("Against reading the file", &["Workload", "File", "`wc -w`", "treeshape", "Ratio"]);
        let counter = self.file(Counter, 1)?;
        let run = |options| self.ours(options).with(&counter).with("--input");
        for (name, task, file) in [
            ("`check` of `rules 1000000`", self.ours("check"), self.file(Rules, 1_000_000)?),
            ("`run` of `counter 1` on `tree 10000000`", run("run"), self.file(Tree, 10_000_000)?),
            (
                "`run --memory 100M` of `counter 1` on `forest 1000000`",
                run("run --memory 100M"),
                self.file(Forest, 1_000_000)?,
            ),
        ] {
            let [count, ours] =
                self.measure([Task::new("wc", "-w").with(&file), task.with(&file)])?;
            let (floor, bytes) = (self.seconds(count), size(file.metadata()?.len() as f64));
            row(&[
                name,
                &bytes,
                &time(floor),
                &self.time_and_memory(ours),
                &times(self.seconds(ours) / floor),
            ]);
        }
        Ok(())
    }

    pub(super) fn storage(&self) -> Result<()> {
        heading("The binary format against text", &["Workload", "Text", "Binary", "Speed-up"]);
        for (name, text) in [
            ("`info` of `rules 1000000`", self.file(Rules, 1_000_000)?),
            ("`info` of `tree 10000000`", self.file(Tree, 10_000_000)?),
        ] {
            let stored = text.with_extension("bin");
            self.ours("convert --to bin").with(&text).with("-o").with(&stored).run()?;
            let costs = self.measure([text, stored].map(|file| self.ours("info").with(file)))?;
            let [text, stored] = costs.map(|cost| self.seconds(cost));
            row(&[name, &time(text), &time(stored), &times(text / stored)]);
        }
        Ok(())
    }

    pub(super) fn scaling(&self) -> Result<()> {
        heading("Growth", &["Workload", "Smaller", "Larger", "Time ratio", "Memory ratio"]);
        for (command, name, workload, sizes) in [
            ("check", "rules", Rules, [50_000, 500_000]),
            ("normalize", "rules", Rules, [50_000, 500_000]),
            ("check", "counter", Counter, [5_000, 50_000]),
            ("normalize", "counter", Counter, [5_000, 50_000]),
            ("check", "sort", Sort, [13, 26]),
            ("check", "wide", Wide, [6_000, 60_000]),
            ("check", "wide-mtt", WideMtt, [1_000, 10_000]),
            ("check", "sorters", Sorters, [30, 300]),
            ("check", "reversers", Reversers, [200, 2_000]),
            ("functional", "lexicon", Lexicon, [20_000, 200_000]),
            ("check", "guards", Guards, [20_000, 200_000]),
        ] {
            let files = [self.file(workload, sizes[0])?, self.file(workload, sizes[1])?];
            let costs @ [small, large] =
                self.measure(files.map(|file| self.ours(command).with(file)))?;
            let (slower, larger) =
                (self.seconds(large) / self.seconds(small), large.bytes / small.bytes);
            let [small, large] = costs.map(|cost| self.time_and_memory(cost));
            let name = format!("`{command}` of `{name}` {} and {}", sizes[0], sizes[1]);
            row(&[&name, &small, &large, &times(slower), &times(larger)]);
        }
        Ok(())
    }

    pub(super) fn threads(&self) -> Result<()> {
        heading("Threads", &["Workload", "One thread", "Two threads", "Two processes", "Share"]);
        let mut cases =
            vec![("`check` of `state-sets 16`", "check", vec![self.file(StateSets, 16)?])];
        if let Some(data) = &self.options.data {
            let twice = vec![data.join("artmc/A348.tmb"); 2];
            cases.push(("`automaton intersect` of A348 with itself", "automaton intersect", twice));
        }
        for (name, command, files) in cases {
            let task = |threads| {
                files.iter().fold(self.ours(&format!("{command} --threads {threads}")), Task::with)
            };
            let tasks = [task(1), task(2), task(1).twice_at_once()];
            let [one, two, apart] = self.measure(tasks)?.map(|cost| cost.wall);
            row(&[
                name,
                &time(one),
                &time(two),
                &time(apart),
                &format!("{:.0}%", 50.0 * apart / two),
            ]);
        }
        Ok(())
    }

    pub(super) fn paper(&self) -> Result<()> {
        heading("The paper's examples", &["Fixture", "`check`", "`normalize`"]);
        for file in workspace::files("fixtures", ".tt")? {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with("paper-") {
                let costs = self.measure(
                    ["check", "normalize"].map(|command| self.ours(command).with(&file)),
                )?;
                let [check, normalize] = costs.map(|cost| time(self.seconds(cost)));
                row(&[&format!("`{name}`"), &check, &normalize]);
            }
        }
        Ok(())
    }

    pub(super) fn schemas(&self, folder: &Path) -> Result<()> {
        heading("Type checking against DocBook", &["Stages", "Answer", "treeshape"]);
        let (file, schema) = (|name| folder.join(format!("{name}.tt")), folder.join("docbook.tmb"));
        for (names, holds) in [
            (&["unwrap-accel"][..], true),
            (&["unwrap-phrase"], false),
            (&["reverse-siblings"], false),
            (&["unwrap-accel", "unwrap-accel"], true),
            (&["unwrap-accel", "unwrap-phrase"], false),
        ] {
            let task = self.ours("typecheck").with(file(names[0]));
            let task =
                names[1..].iter().fold(task, |task, &name| task.with("--then").with(file(name)));
            let task = task.with("--domain").with(&schema).with("--range").with(&schema);
            let [cost] = self.measure([task.ending_with(i32::from(!holds))])?;
            let stages = format!("`{}`", names.join("`, `"));
            row(&[&stages, if holds { "yes" } else { "no" }, &self.time_and_memory(cost)]);
        }
        Ok(())
    }
}
