//! Both binaries, run as users and build systems run them.

mod build_systems;
mod command_line;
mod configuration;
mod demos;
mod flags;
mod generated;
mod launchers;
mod parsers;
mod projects;
mod sandbox;
mod supervision;
mod toolchains;
mod transparency;
