//! The tables that need no peer. Nothing else decides shape preservation, so the yardsticks are
//! the cost of looking at the bytes, a smaller input, and fewer threads.

use anyhow::Result;

use super::Bench;
use super::measure::Task;
use super::table::{heading, row, size, target, time, times};
use crate::workload::Workload::{Counter, Rules, Sort, StateSets, Tree};
use crate::workspace;

const GIGABYTE: f64 = 1e9;

impl Bench {
    pub(super) fn reading(&self) -> Result<()> {
        let columns = ["Workload", "File", "`wc -w`", "treeshape", "Ratio", "Memory", "Target"];
        heading("Against reading the file", &columns);
        let run = self.ours("run").with(self.file(Counter, 1)?).with("--input");
        for (name, task, file, most) in [
            ("`check` of `rules 1000000`", self.ours("check"), self.file(Rules, 1_000_000)?, 10.0),
            ("`run` of `counter 1` on `tree 10000000`", run, self.file(Tree, 10_000_000)?, 15.0),
        ] {
            let [count, ours] =
                self.measure([Task::new("wc", "-w").with(&file), task.with(&file)])?;
            let (floor, own) = (self.seconds(count), self.seconds(ours));
            let met =
                target(&format!("≤ {most}×, < 1 GB"), own <= most * floor && ours.bytes < GIGABYTE);
            let bytes = size(file.metadata()?.len() as f64);
            row(&[
                name,
                &bytes,
                &time(floor),
                &time(own),
                &times(own / floor),
                &size(ours.bytes),
                &met,
            ]);
        }
        Ok(())
    }

    pub(super) fn storage(&self) -> Result<()> {
        heading(
            "The binary format against text",
            &["Workload", "Text", "Binary", "Speed-up", "Target"],
        );
        for (name, text) in [
            ("`info` of `rules 1000000`", self.file(Rules, 1_000_000)?),
            ("`info` of `tree 10000000`", self.file(Tree, 10_000_000)?),
        ] {
            let stored = text.with_extension("bin");
            self.ours("convert --to bin").with(&text).with("-o").with(&stored).run()?;
            let costs = self.measure([text, stored].map(|file| self.ours("info").with(file)))?;
            let [text, stored] = costs.map(|cost| self.seconds(cost));
            let met = target("≥ 3×", text >= 3.0 * stored);
            row(&[name, &time(text), &time(stored), &times(text / stored), &met]);
        }
        Ok(())
    }

    pub(super) fn scaling(&self) -> Result<()> {
        let columns = ["Workload", "Smaller", "Larger", "Time ratio", "Memory ratio", "Target"];
        heading("Growth", &columns);
        for (command, name, workload, sizes, most_time, most_memory) in [
            ("check", "rules", Rules, [50_000, 500_000], 15.0, Some(12.0)),
            ("normalize", "rules", Rules, [50_000, 500_000], 15.0, Some(12.0)),
            ("check", "counter", Counter, [5_000, 50_000], 15.0, Some(12.0)),
            ("normalize", "counter", Counter, [5_000, 50_000], 15.0, Some(12.0)),
            ("check", "sort", Sort, [13, 26], 30.0, None),
        ] {
            let files = [self.file(workload, sizes[0])?, self.file(workload, sizes[1])?];
            let costs @ [small, large] =
                self.measure(files.map(|file| self.ours(command).with(file)))?;
            let (slower, larger) =
                (self.seconds(large) / self.seconds(small), large.bytes / small.bytes);
            let wanted = format!(
                "≤ {most_time}×{}",
                most_memory.map_or(String::new(), |most| format!(", ≤ {most}×"))
            );
            let met = target(
                &wanted,
                slower <= most_time && most_memory.is_none_or(|most| larger <= most),
            );
            let [small, large] =
                costs.map(|cost| format!("{}, {}", time(self.seconds(cost)), size(cost.bytes)));
            let name = format!("`{command}` of `{name}` {} and {}", sizes[0], sizes[1]);
            row(&[&name, &small, &large, &times(slower), &times(larger), &met]);
        }
        Ok(())
    }

    pub(super) fn threads(&self) -> Result<()> {
        heading("Threads", &["Workload", "One thread", "Two threads", "Speed-up", "Target"]);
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
            let [one, two] = self.measure([task(1), task(2)])?.map(|cost| cost.wall);
            row(&[
                name,
                &time(one),
                &time(two),
                &times(one / two),
                &target("≥ 1.5×", one >= 1.5 * two),
            ]);
        }
        Ok(())
    }

    pub(super) fn paper(&self) -> Result<()> {
        heading("The paper's examples", &["Fixture", "`check`", "`normalize`", "Target"]);
        for file in workspace::files("fixtures", ".tt")? {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with("paper-") {
                let costs = self.measure(
                    ["check", "normalize"].map(|command| self.ours(command).with(&file)),
                )?;
                let [check, normalize] = costs.map(|cost| self.seconds(cost));
                let met = target("< 10 ms", check.max(normalize) < 0.01);
                row(&[&format!("`{name}`"), &time(check), &time(normalize), &met]);
            }
        }
        Ok(())
    }
}
