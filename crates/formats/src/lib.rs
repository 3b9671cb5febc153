//! Other tools' GSPN files, in and out.
//!
//! [`read`] takes GreatSPN's PNPRO, ISO PNML, and the PNML of PIPE, Storm, ProM, pm4py, TAPAAL,
//! WoPeD and Yasper. What would change a net's behaviour and is not supported is refused by name,
//! with its position.
//! [`write_pnml`], [`write_pnpro`] and [`write_prism`] hand a net back.
//!
//! ```
//! use parsched_formats::{ReadOptions, read, write_pnml, write_prism};
//!
//! let file = br#"<project name="shop" version="121"><gspn name="repair">
//!   <nodes>
//!     <template name="N" type="INTEGER"/>
//!     <place name="up" marking="N"/>
//!     <place name="down"/>
//!     <transition name="fail" type="EXP" delay="0.1"/>
//!     <transition name="mend" type="EXP" nservers="1"/>
//!   </nodes>
//!   <edges>
//!     <arc kind="INPUT" tail="up" head="fail"/>
//!     <arc kind="OUTPUT" tail="fail" head="down"/>
//!     <arc kind="INPUT" tail="down" head="mend"/>
//!     <arc kind="OUTPUT" tail="mend" head="up"/>
//!   </edges>
//! </gspn></project>"#;
//! let mut options = ReadOptions::default();
//! options.set.push(("N".to_owned(), 3.0));
//! let net = read(file, &options)?.net;
//! assert_eq!(net.places()[0].initial, 3);
//!
//! let pnml = write_pnml(&net)?.text;
//! assert_eq!(read(pnml.as_bytes(), &ReadOptions::default())?.net, net);
//! assert!(write_prism(&net, &[3, 3])?.text.contains("up : [0..3] init 3;"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod conditions;
mod extension;
mod read;
mod write;

pub use read::{Read, ReadOptions, read};
pub use write::{Unwritable, Written, write_pnml, write_pnpro, write_prism};
