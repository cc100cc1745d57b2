//! The solver, through its public interface.

mod rivals;
mod standard;
