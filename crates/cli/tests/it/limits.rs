//! Time, memory, size and signals.

use crate::{Desk, state_sets, word};

#[test]
fn a_limit_gives_unknown_and_names_itself() {
    let desk = Desk::new();
    desk.put("hard.tt", state_sets(40));
    let timed = ["check", "normalize", "explain", "domain", "equiv hard.tt"]
        .map(|it| (it, "--timeout", "0.2"));
    for (command, option, value) in timed.into_iter().chain([("check", "--memory", "32M")]) {
        let outcome = desk.run(&format!("{command} hard.tt --json {option} {value}"));
        let answer = outcome.json().remove(0);
        assert_eq!((outcome.status, &answer["verdict"]), (3, &"unknown".into()), "{command}");
        assert!(answer["reason"].as_str().unwrap().contains(option), "{answer}");
        assert!(answer["progress"]["phase"].is_string(), "{answer}");
    }
}

#[test]
fn an_unknown_normal_form_prints_no_file() {
    let desk = Desk::new();
    desk.put("hard.tt", state_sets(40));
    let outcome = desk.run("normalize hard.tt --timeout 0.1");
    assert!(outcome.status == 3 && outcome.out.is_empty() && outcome.err.contains("unknown"));
}

#[test]
fn the_time_limit_holds_while_waiting_for_input() {
    let mut child =
        Desk::new().command("check - --json --timeout 0.05").current_dir(".").spawn().unwrap();
    let _open = child.stdin.take();
    let outcome = crate::Outcome::from(child.wait_with_output().unwrap());
    assert_eq!((outcome.status, outcome.verdicts()), (3, vec!["unknown".into()]));
}

#[test]
fn an_output_too_large_for_the_memory_is_unknown() {
    let desk = Desk::new();
    desk.fetch("mtt/exponential.tt");
    let outcome = desk.feed("run exponential.tt --memory 64M", &word(60));
    assert_eq!((outcome.status, &*outcome.out), (3, ""));
}

#[test]
fn a_file_above_the_size_limit_is_refused_unread() {
    let desk = Desk::new();
    std::fs::File::create(desk.path("huge.tt")).unwrap().set_len((1 << 30) + 1).unwrap();
    let outcome = desk.run("check huge.tt --memory 48M");
    assert!(outcome.status == 2 && outcome.err.contains("limit of 1 GiB"), "{outcome:?}");
}

#[test]
#[cfg(unix)]
fn an_interrupt_ends_the_process_and_leaves_no_draft() {
    use std::os::unix::process::ExitStatusExt;

    let desk = Desk::new();
    let before = desk.names();
    let endless = format!("run guess.tt {} --limit 1000000000 -o out --timeout 60", word(50));
    let mut child = desk.command(&endless).spawn().unwrap();
    while desk.names() == before && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    let interrupt = format!("kill -INT {}", child.id());
    std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!(desk.names(), before);
}
