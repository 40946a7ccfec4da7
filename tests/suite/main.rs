//! The integration tests, in one binary so that they link once.

mod phase;
mod receivers;
mod solutions;
mod support;
