//! GreatSPN, PNML, PIPE, Storm and PRISM files for GSPNs.
