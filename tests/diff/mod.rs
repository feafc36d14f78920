//! What `diff` finds. How its reports look is in the transcripts.

#[cfg(unix)]
mod against;
mod meaning;
mod random;
