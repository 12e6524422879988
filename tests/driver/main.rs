//! Both binaries, run as users and build systems run them.

mod build_systems;
mod command_line;
mod configuration;
mod demos;
mod flags;
mod generated;
mod launchers;
mod links;
mod objects;
mod pair;
mod parsers;
mod projects;
mod reuse;
mod sandbox;
mod store;
mod supervision;
mod toolchains;
mod transparency;
mod whole_builds;
