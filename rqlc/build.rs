//! Embeds the runtime's source in the `rqlc` command, which compiles programs against it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cli")]
    runtime::embed().expect("the source of rql-runtime can be embedded");
}

#[cfg(feature = "cli")]
mod runtime {
    use std::error::Error;
    use std::path::{Path, PathBuf};
    use std::{env, fs, io};

    use quote::quote;

    /// Writes `runtime.rs`: an array of each file's path in a workspace, and its text.
    pub fn embed() -> Result<(), Box<dyn Error>> {
        let root = Path::new(rql_runtime::__private::SOURCE_DIRECTORY);
        let manifest = stand_alone(&read(&root.join("Cargo.toml"))?)?;
        let mut files = vec![("rql-runtime/Cargo.toml".to_owned(), manifest)];
        // The workspace's in a checkout, and the runtime's own once packaged. Cargo keeps the
        // versions that it needs from either.
        let mut locks = root.ancestors().map(|directory| directory.join("Cargo.lock"));
        if let Some(lock) = locks.find(|lock| lock.is_file()) {
            files.push(("Cargo.lock".to_owned(), read(&lock)?));
        }
        collect(&root.join("src"), "rql-runtime/src", &mut files)?;
        files.sort();
        let files = files.iter().map(|(path, text)| quote!((#path, #text)));
        let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
        Ok(fs::write(out.join("runtime.rs"), quote!([#(#files),*]).to_string())?)
    }

    fn read(path: &Path) -> io::Result<String> {
        println!("cargo::rerun-if-changed={}", path.display());
        fs::read_to_string(path)
    }

    fn collect(directory: &Path, name: &str, files: &mut Vec<(String, String)>) -> io::Result<()> {
        for entry in fs::read_dir(directory)? {
            let entry = entry?;
            let (path, name) = (entry.path(), format!("{name}/{}", entry.file_name().display()));
            if path.is_dir() {
                collect(&path, &name, files)?;
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                files.push((name, read(&path)?));
            }
        }
        Ok(())
    }

    /// The manifest of just the library, which inherits nothing from a workspace.
    fn stand_alone(manifest: &str) -> Result<String, Box<dyn Error>> {
        let mut manifest: toml::Table = manifest.parse()?;
        manifest.retain(|section, _| matches!(section, "features" | "dependencies" | "target"));
        let (version, rust) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_RUST_VERSION"));
        let package = toml::toml! {
            name = "rql-runtime"
            version = version
            edition = "2024"
            rust-version = rust
        };
        manifest.insert("package".to_owned(), package.into());
        Ok(manifest.to_string())
    }
}
