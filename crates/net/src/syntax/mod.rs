//! Expressions and rewards as text.
