//! `treeshape automaton`

use std::path::{Path, PathBuf};

use treeshape_automata::{Automaton, Pump};
use treeshape_tree::{Budget, Limit, Tree, Verdict};
use treeshape_xml::Kind;

use crate::answer::{Answer, Failure, Status, counted};
use crate::job::{Job, Session};
use crate::output::Destination;
use crate::xml::options::{All, Root};
use crate::xml::schemas;

/// Questions about tree automata, and constructions on them
///
/// Reads Timbuk, VTF and Tiburon grammars, and prints Timbuk. Wherever an automaton is taken,
/// FILE#NAME picks one from a file that holds several. `empty`, `member`, `includes`, `equiv` and
/// `sample` also take DTDs, and then speak of XML documents.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape automaton includes even.tmb all.tmb")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    operation: Operation,
}

#[derive(clap::Subcommand)]
enum Operation {
    /// Does it accept no tree? If it does accept one, shows a smallest
    #[command(after_help = "Example:\n  treeshape automaton empty *.tmb")]
    Empty(Empty),
    /// Does it accept only finitely many trees? If not, shows a part that can be repeated
    #[command(after_help = "Example:\n  treeshape automaton finite even.tmb")]
    Finite(Each),
    /// Does it accept this tree, or all trees of a file?
    #[command(after_help = "Examples:
  treeshape automaton member even.tmb 'a(a(e))'
  treeshape automaton member book.dtd --input book.xml")]
    Member(Member),
    /// Does B accept every tree of A?
    #[command(after_help = "Examples:
  treeshape automaton includes even.tmb all.tmb
  treeshape automaton includes old.dtd new.dtd --root book --all")]
    Includes(Comparison),
    /// Do both accept the same trees?
    #[command(after_help = "Example:\n  treeshape automaton equiv even.tmb even.vtf")]
    Equiv(Comparison),
    /// Prints an automaton for the trees that both accept
    #[command(after_help = "Example:\n  treeshape automaton intersect even.tmb short.tmb")]
    Intersect(FromTwo),
    /// Prints an automaton for the trees that either accepts
    #[command(after_help = "Example:\n  treeshape automaton union even.tmb short.tmb -o both.tmb")]
    Union(FromTwo),
    /// Prints an automaton for the other trees over its alphabet
    #[command(after_help = "Example:\n  treeshape automaton complement even.tmb")]
    Complement(FromOne),
    /// Prints a bottom-up deterministic automaton for the same trees
    #[command(after_help = "Example:\n  treeshape automaton determinize guess.tmb")]
    Determinize(FromOne),
    /// Prints the deterministic automaton with the fewest states
    #[command(after_help = "Example:\n  treeshape automaton minimize guess.tmb")]
    Minimize(FromOne),
    /// Prints a smaller nondeterministic automaton, found by simulation
    #[command(after_help = "Example:\n  treeshape automaton reduce guess.tmb")]
    Reduce(FromOne),
    /// Prints the smallest accepted trees, one a line
    #[command(after_help = "Example:\n  treeshape automaton sample even.tmb 3")]
    Sample(Sample),
}

#[derive(clap::Args)]
struct Each {
    /// The automata, each asked on its own
    #[arg(required = true, value_name = "A")]
    files: Vec<PathBuf>,
}

#[derive(clap::Args)]
struct Two {
    /// The first automaton
    #[arg(value_name = "A")]
    left: PathBuf,
    /// The second automaton
    #[arg(value_name = "B")]
    right: PathBuf,
}

#[derive(clap::Args)]
struct Empty {
    #[command(flatten)]
    each: Each,
    #[command(flatten)]
    root: Root,
}

#[derive(clap::Args)]
struct Comparison {
    #[command(flatten)]
    files: Two,
    #[command(flatten)]
    root: Root,
    #[command(flatten)]
    all: All,
}

#[derive(clap::Args)]
struct FromOne {
    /// The automaton
    #[arg(value_name = "A")]
    file: PathBuf,
    #[command(flatten)]
    destination: Destination,
}

#[derive(clap::Args)]
struct FromTwo {
    #[command(flatten)]
    files: Two,
    #[command(flatten)]
    destination: Destination,
}

#[derive(clap::Args)]
struct Member {
    /// The automaton
    #[arg(value_name = "A")]
    file: PathBuf,
    /// The tree, such as 'f(a, g(b))'; without it, trees are read from --input
    #[arg(conflicts_with = "input")]
    tree: Option<String>,
    /// A file of trees, or for a DTD one XML document
    #[arg(long, value_name = "FILE", default_value = "-")]
    input: PathBuf,
    #[command(flatten)]
    root: Root,
    #[command(flatten)]
    all: All,
}

#[derive(clap::Args)]
struct Sample {
    #[command(flatten)]
    source: FromOne,
    /// How many trees
    #[arg(value_name = "N", default_value_t = 10)]
    count: usize,
    #[command(flatten)]
    root: Root,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        match &self.operation {
            Operation::Empty(Empty { each, root }) => {
                session.ask_each(&each.files, |job, file| empty(job, file, root))
            }
            Operation::Finite(each) => session.ask_each(&each.files, finite),
            Operation::Member(member) => session.ask(&member.file, |job| member.answer(job)),
            Operation::Includes(two) => two.ask(session, Two::includes, schemas::includes),
            Operation::Equiv(two) => two.ask(session, Two::equiv, schemas::equiv),
            Operation::Intersect(two) => two.make(session, Automaton::intersect),
            Operation::Union(two) => two.make(session, Automaton::union),
            Operation::Complement(one) => one.make(session, Automaton::complement),
            Operation::Determinize(one) => one.make(session, Automaton::determinize),
            Operation::Minimize(one) => one.make(session, Automaton::minimize),
            Operation::Reduce(one) => one.make(session, Automaton::reduce),
            Operation::Sample(sample) => session.make(&sample.source.file, |job| sample.print(job)),
        }
    }
}

fn empty(job: &Job, file: &Path, root: &Root) -> Result<Answer, Failure> {
    if job.holds(file, Kind::Dtd)? {
        return schemas::empty(job, file, root);
    }
    let automaton = job.automaton(file)?;
    root.refuse()?;
    Ok(match automaton.emptiness(&job.budget)? {
        Verdict::Holds => Answer::yes("it accepts no tree"),
        Verdict::Fails(tree) => Answer::no("it accepts a tree").with_tree("tree", &tree),
    })
}

fn finite(job: &Job, file: &Path) -> Result<Answer, Failure> {
    let verdict = job.automaton(file)?.finiteness(&job.budget)?;
    let Verdict::Fails(Pump { tree, outer, inner, .. }) = verdict else {
        return Ok(Answer::yes("it accepts finitely many trees"));
    };
    let node = |path: &[usize]| match path {
        [] => "the root".to_owned(),
        _ => path.iter().map(usize::to_string).collect::<Vec<_>>().join("."),
    };
    Ok(Answer::no("it accepts infinitely many trees")
        .with_tree("tree", &tree)
        .with_row("repeat", format!("the part from {} down to {}", node(&outer), node(&inner)))
        .with_witness("outer", outer)
        .with_witness("inner", inner))
}

impl Member {
    fn answer(&self, job: &Job) -> Result<Answer, Failure> {
        if job.holds(&self.file, Kind::Dtd)? {
            if self.tree.is_some() {
                return Err(Failure::wrong(
                    "a DTD takes its document from --input or standard input",
                ));
            }
            return schemas::member(job, &self.file, &self.input, &self.root, &self.all);
        }
        let automaton = job.automaton(&self.file)?;
        self.root.refuse().and(self.all.refuse())?;
        let trees = match &self.tree {
            Some(text) => vec![job.tree(text, automaton.alphabet())?],
            None => job.trees(&self.input, automaton.alphabet())?,
        };
        for (number, tree) in (1..).zip(&trees) {
            if !automaton.accepts(tree, &job.budget)? {
                let which = match trees.len() {
                    1 => "the tree".to_owned(),
                    all => format!("tree {number} of {all}"),
                };
                return Ok(Answer::no(format!("it rejects {which}")).with_tree("tree", tree));
            }
        }
        Ok(match trees.len() {
            0 => return Err(Failure::wrong(format!("{}: there is no tree", self.input.display()))),
            1 => Answer::yes("it accepts the tree"),
            all => Answer::yes(format!("it accepts all {}", counted(all, "tree"))),
        })
    }
}

impl Comparison {
    fn ask(
        &self,
        session: &Session,
        of_automata: impl Fn(&Two, &Job) -> Result<Answer, Failure>,
        of_dtds: impl Fn(&Job, [&Path; 2], &Root, &All) -> Result<Answer, Failure>,
    ) -> Status {
        let Self { files, root, all } = self;
        session.ask(&files.left, |job| {
            if job.holds(&files.left, Kind::Dtd)? {
                return of_dtds(job, [&files.left, &files.right], root, all);
            }
            if let Err(failure) = root.refuse().and(all.refuse()) {
                return files.load(job).and(Err(failure));
            }
            of_automata(files, job)
        })
    }
}

impl Two {
    fn load(&self, job: &Job) -> Result<[Automaton; 2], Failure> {
        Ok([job.automaton(&self.left)?, job.automaton(&self.right)?])
    }

    fn includes(&self, job: &Job) -> Result<Answer, Failure> {
        let ([left, right], other) = (self.load(job)?, self.right.display());
        Ok(match left.is_subset_of(&right, &job.budget)? {
            Verdict::Holds => Answer::yes(format!("{other} accepts all its trees")),
            Verdict::Fails(tree) => {
                Answer::no(format!("{other} rejects one of its trees")).with_tree("tree", &tree)
            }
        })
    }

    fn equiv(&self, job: &Job) -> Result<Answer, Failure> {
        let [left, right] = self.load(job)?;
        let Verdict::Fails(tree) = left.equivalent_to(&right, &job.budget)? else {
            return Ok(Answer::yes(format!("{} accepts the same trees", self.right.display())));
        };
        let (side, file) = match left.accepts(&tree, &job.budget)? {
            true => ("left", self.left.display()),
            false => ("right", self.right.display()),
        };
        let answer = Answer::no(format!("only {file} accepts this tree"));
        Ok(answer.with_tree("tree", &tree).with_witness("side", side))
    }
}

impl FromOne {
    fn make(
        &self,
        session: &Session,
        build: fn(&Automaton, &Budget) -> Result<Automaton, Limit>,
    ) -> Status {
        session.make(&self.file, |job| {
            job.print_automaton(
                &self.destination,
                &build(&job.automaton(&self.file)?, &job.budget)?,
            )
        })
    }
}

impl FromTwo {
    fn make(
        &self,
        session: &Session,
        build: fn(&Automaton, &Automaton, &Budget) -> Result<Automaton, Limit>,
    ) -> Status {
        session.make(&self.files.left, |job| {
            let [left, right] = self.files.load(job)?;
            job.print_automaton(&self.destination, &build(&left, &right, &job.budget)?)
        })
    }
}

impl Sample {
    fn print(&self, job: &Job) -> Result<Answer, Failure> {
        let FromOne { file, destination } = &self.source;
        if job.holds(file, Kind::Dtd)? {
            return schemas::sample(job, file, &self.root, self.count, destination);
        }
        let automaton = job.automaton(file)?;
        self.root.refuse()?;
        let trees = automaton.smallest_trees(self.count, &job.budget)?;
        if trees.len() < self.count {
            let (file, all) = (file.display(), counted(trees.len(), "tree"));
            job.note(&format!("{file} accepts {all} in all\n"));
        }
        let lines = std::fmt::from_fn(|out| {
            trees.iter().try_for_each(|tree: &Tree| writeln!(out, "{tree}"))
        });
        job.print(destination, lines)
    }
}
