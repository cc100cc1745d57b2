//! The solver, through its public interface.

mod certify;
mod rivals;
mod standard;
