//! Records what one rank did.
