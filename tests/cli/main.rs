//! The binary as its users run it, in temporary projects.
#![cfg(unix)]

mod action;
mod applications;
mod arguments;
mod baseline;
mod batches;
mod builds;
mod cache;
mod changes;
mod configuration;
mod definitely_typed;
mod drafts;
mod entries;
mod fixes;
mod harm;
mod project;
mod pull_requests;
mod readme_examples;
mod real_use;
mod registry;
mod released;
mod secrets;
mod silence;
mod targets;
mod text;
mod triage;
mod true_declarations;
