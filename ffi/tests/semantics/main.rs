//! Layouts, constants, symbols and vtables, with gcc and g++ as the judges.

mod judge;
mod limits;
mod merging;
mod random;
mod reading;
mod written;
