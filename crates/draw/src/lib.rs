//! Graph layout, and pictures of nets and state diagrams as SVG and DOT.
//!
//! Describe a graph as a [`Diagram`], or get one from [`net_diagram`]. SVG needs no Graphviz.
//! Any text is safe to pass: it is escaped, wrapped and given room of its own.
//!
//! ```
//! use parsched_draw::{Diagram, Edge, Emphasis, Node, Shape};
//!
//! let mut diagram = Diagram::new("A machine");
//! let idle = diagram.add_node(Node::new(Shape::Box, "idle"));
//! let busy = diagram.add_node(Node::new(Shape::DoubleBox, "busy"));
//! diagram.add_edge(Edge::new(idle, busy).label("start").emphasis(Emphasis::Bold));
//! diagram.add_edge(Edge::new(busy, idle).label("finish"));
//!
//! assert!(diagram.to_svg()?.contains(">finish</text>"));
//! assert!(diagram.to_dot()?.contains("n1 -> n0"));
//! # Ok::<(), parsched_draw::DrawError>(())
//! ```

mod diagram;
mod dot;
mod layout;
mod net;
mod svg;
mod text;

pub use diagram::{Diagram, DrawError, Edge, Emphasis, Node, NodeId, Shape};
pub use layout::Point;
pub use net::{ArcBends, NetLayout, net_diagram, net_layout};
