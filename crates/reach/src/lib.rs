//! State transition diagrams of GSPNs, whole or along refined switches.
