//! Real ccache and real distcc, set up as the manual says.

use crate::sandbox::{DOUBLE_FREE, Sandbox};
use std::net::TcpListener;

const CCACHE: &str = "export CCACHE_DIR=$PWD/cache CCACHE_COMPILERCHECK='%compiler% -fsmg-print-config; %compiler% -v'
    compile() { ccache smgcc \"$@\" -c bug.c; ccache --print-stats | awk '/cache_hit/ { n += $2 } END { print n }'; }";

#[test]
fn a_ccache_hit_replays_the_warnings() {
    let sandbox = Sandbox::new();
    let miss = sandbox.run(&format!("{CCACHE}; compile"));
    let hit = sandbox.run(&format!("{CCACHE}; rm bug.o; compile; gcc -c bug.c -o plain.o; cmp bug.o plain.o"));
    assert_eq!((miss.finds(1).stdout.as_str(), hit.succeeds().stdout.as_str()), ("0\n", "1\n"));
    assert_eq!(hit.stderr, miss.stderr);
}

#[test]
fn ccache_notices_changed_settings() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{CCACHE}; compile")).finds(1);
    sandbox.run(&format!("{CCACHE}; compile -Wno-smg")).is_silent();
    sandbox.run(&format!("{CCACHE}; SMGCC_FLAGS=-Wno-smg compile")).is_silent();
    sandbox.write("smgcc.toml", "warnings.all = \"off\"").run(&format!("{CCACHE}; compile")).is_silent();
}

#[test]
fn ccache_can_be_the_real_compiler() {
    let script = "export CCACHE_DIR=$PWD/cache SMGCC_CC='ccache gcc'; smgcc -c bug.c && smgcc -c bug.c; ccache -s";
    Sandbox::new().run(script).finds(2).prints("Hits:");
}

#[test]
fn warnings_come_back_from_a_distcc_worker() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    // Started by root, the daemon becomes another user, who may not be able to read the build directory.
    let script = format!(
        r#"mkdir worker; cp "$(command -v smgcc)" "$(command -v smgcheck)" worker/; chmod -R a+rwX .
           echo "$PWD/worker/smgcc" >commands
           DISTCC_CMDLIST=$PWD/commands distccd --daemon --no-detach --listen 127.0.0.1 --allow 127.0.0.1/32 \
               --port {port} --jobs 1 --log-level info --log-stderr 2>log >/dev/null &
           trap "kill $!" EXIT
           for _ in {{1..600}}; do (: <>/dev/tcp/127.0.0.1/{port}) 2>/dev/null && break; sleep 0.05; done
           DISTCC_HOSTS=127.0.0.1:{port} DISTCC_FALLBACK=0 distcc smgcc -O2 -c bug.c -o bug.o || exit
           gcc -O2 -c bug.c -o plain.o; cmp bug.o plain.o || exit
           for _ in {{1..600}}; do grep COMPILE_OK log && break; sleep 0.05; done"#
    );
    Sandbox::new().run(&script).succeeds().prints("COMPILE_OK").says("bug.c:6:5: warning: ").says(DOUBLE_FREE);
}
