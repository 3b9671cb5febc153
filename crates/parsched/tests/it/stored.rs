//! Files of format version 1. Every later release must open them whole, so never edit them.

use crate::{Desk, assert_near};

#[test]
fn stored_files_keep_their_meaning() {
    let desk = Desk::new();
    for (command, expected) in [
        ("@v1/line.ron --policy @v1/policy.ron", 0.6775361),
        ("@v1/net.ron --policy @v1/ranking-policy.ron", 3.3657975),
        ("@v1/net.ron --policy @v1/net-policy.ron", 3.4109102),
    ] {
        assert_near(&desk.json(&format!("evaluate {command}"))["reward"]["value"], expected, 1e-6);
    }
    for (policy, state) in [
        ("policy", r#"{"jobs": {}, "turn": 1}"#),
        ("net-policy", r#"{"marking": "gear_cards=2,gears=1,shaft_cards=3,machine=1"}"#),
    ] {
        let reply = desk.feed(&format!("decide @v1/{policy}.ron"), state.as_bytes()).stdout;
        assert!(
            reply.starts_with(br#"{"actions":[{"transition""#),
            "{}",
            String::from_utf8_lossy(&reply)
        );
    }
}
