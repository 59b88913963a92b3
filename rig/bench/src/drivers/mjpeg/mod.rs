//! Cameras that send one JPEG after another: over HTTP, or from a program's standard output.

mod backlog;
mod chunked;
pub(crate) mod command;
pub(crate) mod http;
mod receiver;
mod splitter;
mod timeline;
