//! Output files and pipes.

use std::io::{BufRead, BufReader};

use crate::{Desk, Outcome, word};

#[test]
fn a_file_gets_what_would_be_printed() {
    let desk = Desk::new();
    let printed = desk.run("normalize id.tt").out;
    for file in ["new.tt", "id.tt"] {
        let outcome = desk.run(&format!("normalize id.tt -o {file}"));
        assert_eq!((outcome.status, &*outcome.out, desk.get(file)), (0, "", printed.clone()));
    }
}

#[test]
fn a_failure_leaves_an_existing_file_as_it_was() {
    let desk = Desk::new();
    desk.put("out", "precious");
    let before = desk.names();
    let endless = format!("run guess.tt {} --limit 1000000000 --timeout 0.1", word(50));
    for (command, status) in [("normalize mirror.tt", 1), ("normalize words.tmb", 2), (&endless, 3)]
    {
        assert_eq!(desk.run(&format!("{command} -o out")).status, status);
        assert_eq!((desk.get("out"), &desk.names()), ("precious".to_owned(), &before));
    }
    assert_eq!(desk.run("normalize id.tt -o missing/out").status, 2);
}

#[test]
#[cfg(unix)]
fn a_replaced_file_keeps_its_links_and_permissions() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let desk = Desk::new();
    desk.put("real", "");
    fs::set_permissions(desk.path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", desk.path("link")).unwrap();
    assert_eq!(desk.run("run id.tt e -o link").status, 0);
    assert!(desk.path("link").is_symlink() && desk.get("real") == "e\n");
    assert_eq!(fs::metadata(desk.path("real")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let desk = Desk::new();
    let endless = format!("run guess.tt {} --limit 1000000000 --timeout 60", word(50));
    let mut child = desk.command(&endless).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let outcome = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!((first.len(), outcome.status, &*outcome.err), (word(50).len(), 0, ""));
}
