//! The tool as a user runs it: each test is a shell script in a folder of its own.

#![cfg(target_os = "linux")]

mod commands;
mod dedup;
mod genome;
mod inputs;
mod outputs;
mod pack;
mod parts;
mod release;
mod repeats;
mod root;
mod saved_files;
mod searches;
mod shell;
