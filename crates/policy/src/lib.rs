//! Scheduling policies for GSPNs: switches, threshold rules and rankings.
