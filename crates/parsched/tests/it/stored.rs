//! Files of format version 1. Every later release must open them whole, so never edit them.

use crate::{Desk, assert_near};

#[test]
fn stored_files_keep_their_meaning() {
    let desk = Desk::new();
    for (command, expected) in [
        ("@v1/line.ron --policy @v1/policy.ron", 0.0),
        ("@v1/line.ron --policy @v1/ranking-policy.ron", 0.0),
        ("@v1/net.ron --policy @v1/net-policy.ron", 0.0),
    ] {
        assert_near(&desk.json(&format!("evaluate {command}"))["reward"]["value"], expected, 1e-6);
    }
}
