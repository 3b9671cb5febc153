//! The RON form of a net.
