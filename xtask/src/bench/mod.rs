//! The tables of `docs/performance.md`: whole processes, measured side by side in one run.

mod alone;
mod measure;
mod peers;
mod table;
mod xml;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;

use self::measure::{Cost, Task};
use crate::workload::Workload;
use crate::workspace;

/// What to measure, and against whom.
#[derive(clap::Args)]
pub(crate) struct Options {
    /// The tables to print [default: all]
    only: Vec<Table>,
    /// A folder with `artmc/` (automata and `includes.tsv`), `docbook/` and `tiburon/` (its samples)
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// A folder with MusicXML's `to10.xsl` to `to31.xsl`, and the DTDs in `1.0/` to `4.0/`
    #[arg(long, value_name = "FOLDER")]
    musicxml: Option<PathBuf>,
    /// libVATA's `vata`
    #[arg(long, value_name = "BINARY", requires = "data")]
    vata: Option<PathBuf>,
    /// Tiburon's jar, or its folder of classes
    #[arg(long, value_name = "CLASSPATH", requires = "data")]
    tiburon: Option<PathBuf>,
    /// The `treeshape` to measure [default: a release build of this workspace]
    #[arg(long, value_name = "BINARY")]
    binary: Option<PathBuf>,
    /// How often each command runs; the median counts
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    /// Compare processor time, which a busy machine disturbs less, in place of the clock's
    #[arg(long)]
    processor_time: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Table {
    /// Large inputs against `wc -w`
    Reading,
    /// The binary format against text
    Storage,
    /// Ten times the size
    Scaling,
    /// Two threads against two processes
    Threads,
    /// The paper's examples
    Paper,
    /// Type checking against DocBook
    Schemas,
    /// Stylesheets and DTDs: XHTML, DocBook and MusicXML
    Xml,
    /// Inclusion against libVATA
    Inclusion,
    /// Intersection against libVATA
    Intersection,
    /// Running against Tiburon
    Tiburon,
}

/// One run of the benchmarks.
struct Bench {
    options: Options,
    binary: PathBuf,
    scratch: tempfile::TempDir,
}

pub(crate) fn run(options: Options) -> Result<()> {
    let binary = options.binary.clone().map_or_else(|| workspace::binary("--release"), Ok)?;
    let bench = Bench { options, binary, scratch: tempfile::tempdir()? };
    let Options { only, data, vata, tiburon, .. } = &bench.options;
    let cpus = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpus.lines().find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1));
    let cores = std::thread::available_parallelism()?;
    println!(
        "{cores} cores of {}, {}",
        model.unwrap_or(std::env::consts::ARCH),
        std::env::consts::OS
    );
    for table in Table::value_variants().iter().filter(|it| only.is_empty() || only.contains(it)) {
        match (table, data, vata, tiburon) {
            (Table::Reading, ..) => bench.reading()?,
            (Table::Storage, ..) => bench.storage()?,
            (Table::Scaling, ..) => bench.scaling()?,
            (Table::Threads, ..) => bench.threads()?,
            (Table::Paper, ..) => bench.paper()?,
            (Table::Schemas, Some(data), ..) => bench.schemas(&data.join("docbook"))?,
            (Table::Schemas, ..) => println!("\nSkipped schemas, which needs --data."),
            (Table::Xml, ..) => bench.xml()?,
            (Table::Inclusion, Some(data), Some(vata), _) => {
                bench.inclusion(vata, &data.join("artmc"))?
            }
            (Table::Intersection, Some(data), Some(vata), _) => {
                bench.intersection(vata, &data.join("artmc"))?
            }
            (Table::Tiburon, Some(data), _, Some(classes)) => {
                bench.tiburon(classes, &data.join("tiburon"))?
            }
            (Table::Inclusion, ..) => {
                println!("\nSkipped inclusion, which needs --vata and --data.")
            }
            (Table::Intersection, ..) => {
                println!("\nSkipped intersection, which needs --vata and --data.")
            }
            (Table::Tiburon, ..) => {
                println!("\nSkipped Tiburon, which needs --tiburon and --data.")
            }
        }
    }
    Ok(())
}

impl Bench {
    /// `treeshape` with these arguments.
    fn ours(&self, arguments: &str) -> Task {
        Task::new(&self.binary, arguments)
    }

    /// The file of a workload, which is written when it is first asked for.
    fn file(&self, workload: Workload, size: usize) -> Result<PathBuf> {
        let path = self.scratch.path().join(format!("{workload:?}-{size}"));
        if !path.exists() {
            let mut out = BufWriter::new(File::create(&path)?);
            workload.write(size, &mut out)?;
            out.flush()?;
        }
        Ok(path)
    }

    fn measure<const N: usize>(&self, tasks: [Task; N]) -> Result<[Cost; N]> {
        measure::side_by_side(tasks, self.options.runs.get())
    }

    /// The time that counts.
    fn seconds(&self, cost: Cost) -> f64 {
        if self.options.processor_time { cost.processor } else { cost.wall }
    }
}
