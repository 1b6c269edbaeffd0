//! Calls to the user's cargo and rustc.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Failure;

/// rustc's name for the processor that it runs on.
pub(super) const NATIVE: &str = "native";

/// What tells this machine's processor from others that may share the cache.
pub(super) fn native_features() -> String {
    #[cfg(target_arch = "x86_64")]
    macro_rules! detected {
        ($($feature:tt)*) => { [$(std::arch::is_x86_feature_detected!($feature)),*] };
    }
    #[cfg(target_arch = "x86_64")]
    let features = detected!(
        "sse4.2" "sse4a" "popcnt" "lzcnt" "bmi2" "avx" "avx2" "fma" "gfni" "avxvnni" "avx512f"
        "avx512vl" "avx512vbmi2" "avx512vpopcntdq" "avx512fp16"
    );
    #[cfg(not(target_arch = "x86_64"))]
    let features = ();
    format!("{} {} {features:?}", std::env::consts::ARCH, std::env::consts::OS)
}

/// One rustc, compiling for one processor.
pub(super) struct Toolchain {
    rustc: OsString,
    /// Where the tools run, so that rustup picks the same toolchain wherever the user is.
    directory: PathBuf,
    /// All that `rustc -vV` prints.
    pub version: String,
    cpu_flag: Option<String>,
}

impl Toolchain {
    pub fn find(directory: &Path, cpu: &str) -> Result<Self, Failure> {
        let rustc = std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
        let version = run(Command::new(&rustc).arg("-vV").current_dir(directory))?;
        let cpu_flag = (cpu != "generic").then(|| format!("-Ctarget-cpu={cpu}"));
        Ok(Self { rustc, directory: directory.to_owned(), version, cpu_flag })
    }

    fn host(&self) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default()
    }

    /// Compiles the runtime in `workspace`, with the dependencies' versions of its lock file.
    pub fn compile_runtime(&self, workspace: &Path) -> Result<(), Failure> {
        let cargo = || {
            let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
            cargo.current_dir(&self.directory).args(["build", "--release", "--quiet"]);
            cargo.args(["--features", "rql-runtime/driver", "--target", self.host()]);
            cargo.arg("--manifest-path").arg(workspace.join("Cargo.toml"));
            // The user's settings must neither move the libraries nor change their compiler.
            cargo.env("CARGO_TARGET_DIR", workspace.join("target"));
            cargo.env("CARGO_BUILD_BUILD_DIR", workspace.join("target"));
            cargo.env("CARGO_ENCODED_RUSTFLAGS", self.cpu_flag.as_deref().unwrap_or_default());
            cargo.env("CARGO_PROFILE_RELEASE_LTO", "false").env("RUSTC", &self.rustc);
            cargo
        };
        run(cargo().arg("--offline")).or_else(|_| run(&mut cargo())).map(drop)
    }

    /// Compiles `source` against the runtime that was compiled in `workspace`.
    pub fn compile_program(
        &self,
        source: &Path,
        workspace: &Path,
        opt_level: u8,
        executable: &Path,
    ) -> Result<(), Failure> {
        let libraries = workspace.join("target").join(self.host()).join("release");
        let assignment = |name: &str, file: &str| {
            OsString::from_iter([name.into(), libraries.join(file).into_os_string()])
        };
        let mut rustc = Command::new(&self.rustc);
        rustc.current_dir(&self.directory).arg(source).arg("-o").arg(executable);
        rustc.args(["--edition=2024", "--cap-lints=allow", "-Cpanic=abort", "-Cstrip=debuginfo"]);
        rustc.args([&format!("-Copt-level={opt_level}"), "-Cdebug-assertions=no"]);
        rustc.args(&self.cpu_flag).arg("-Cembed-bitcode=no");
        rustc.arg("--extern").arg(assignment("rql_runtime=", "librql_runtime.rlib"));
        rustc.arg("-L").arg(assignment("dependency=", "deps"));
        run(&mut rustc).map(drop)
    }
}

/// The standard output of a tool that succeeds.
fn run(command: &mut Command) -> Result<String, Failure> {
    let tool = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|cause| {
        let needed = env!("CARGO_PKG_RUST_VERSION");
        Failure::Other(format!(
            "cannot start `{tool}`: {cause}\nCompiling a program takes Rust {needed} or later."
        ))
    })?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        return Err(Failure::Other(format!("`{tool}` failed:\n{}", messages.trim_end())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
