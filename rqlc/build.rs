//! Embeds the source of the runtime and the driver in the `rqlc` command, which compiles programs
//! against them.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cli")]
    runtime::embed().expect("the source of rql-runtime and rql-driver can be embedded");
}

#[cfg(feature = "cli")]
mod runtime {
    use std::error::Error;
    use std::path::{Path, PathBuf};
    use std::{env, fs, io};

    use quote::quote;

    /// Of each package. It is also how the command recognises a copy of the runtime as its own.
    const DESCRIPTION: &str = "What programs compiled by rqlc link against";

    /// Writes `runtime.rs`: an array of each file's path in a workspace, and its text.
    pub fn embed() -> Result<(), Box<dyn Error>> {
        println!("cargo::rustc-env=RUNTIME_COPY_DESCRIPTION={DESCRIPTION}");
        let root = Path::new(rql_runtime::__private::SOURCE_DIRECTORY);
        let driver = env::var_os("DEP_RQL_DRIVER_SOURCE").ok_or("rql-driver names its folder")?;
        let driver = Path::new(&driver);
        let manifest: toml::Table = read(&root.join("Cargo.toml"))?.parse()?;
        let mut files = extensions(root, &manifest)?;
        package("rql-runtime", root, manifest, &mut files)?;

        let mut manifest: toml::Table = read(&driver.join("Cargo.toml"))?.parse()?;
        let runtime = &mut manifest["dependencies"]["rql-runtime"];
        let features = runtime["features"].clone();
        *runtime = toml::Value::Table(toml::toml! {
            path = "../rql-runtime"
            features = features
        });
        package("rql-driver", driver, manifest, &mut files)?;

        // The workspace's in a checkout, and the driver's own once packaged. Cargo keeps the
        // versions that it needs from either.
        let mut locks = driver.ancestors().map(|directory| directory.join("Cargo.lock"));
        if let Some(lock) = locks.find(|lock| lock.is_file()) {
            files.push(("Cargo.lock".to_owned(), read(&lock)?));
        }
        files.sort();
        let files = files.iter().map(|(path, text)| quote!((#path, #text)));
        let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
        Ok(fs::write(out.join("runtime.rs"), quote!([#(#files),*]).to_string())?)
    }

    /// Adds the files of the package `name`, which lies in `root`.
    fn package(
        name: &str,
        root: &Path,
        mut manifest: toml::Table,
        files: &mut Vec<(String, String)>,
    ) -> io::Result<()> {
        manifest.retain(|section, _| matches!(section, "features" | "dependencies" | "target"));
        files.push((format!("{name}/Cargo.toml"), stand_alone(name, manifest)));
        for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
            files.push((format!("{name}/{licence}"), read(&root.join(licence))?));
        }
        collect(&root.join("src"), &format!("{name}/src"), files)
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

    /// A package for each of the runtime's extensions, with the dependencies of its feature.
    fn extensions(root: &Path, runtime: &toml::Table) -> io::Result<Vec<(String, String)>> {
        let mut files = Vec::new();
        for (feature, enabled) in runtime["features"].as_table().into_iter().flatten() {
            let source = root.join(format!("src/extension/{feature}.rs"));
            if !source.is_file() {
                continue;
            }
            let enabled = enabled.as_array().into_iter().flatten().filter_map(toml::Value::as_str);
            let dependencies = enabled.filter_map(|each| each.strip_prefix("dep:")).map(|name| {
                let mut dependency = runtime["dependencies"][name].clone();
                dependency["optional"] = false.into();
                (name.to_owned(), dependency)
            });
            let dependencies = toml::Value::Table(dependencies.collect());
            let manifest = toml::Table::from_iter([("dependencies".to_owned(), dependencies)]);
            let name = format!("rql-{feature}");
            files.push((format!("{name}/Cargo.toml"), stand_alone(&name, manifest)));
            files.push((format!("{name}/src/lib.rs"), read(&source)?));
            let submodules = source.with_extension("");
            if submodules.is_dir() {
                collect(&submodules, &format!("{name}/src"), &mut files)?;
            }
        }
        Ok(files)
    }

    /// The manifest of a package that inherits nothing from a workspace.
    fn stand_alone(name: &str, mut manifest: toml::Table) -> String {
        let (version, rust) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_RUST_VERSION"));
        let license = env!("CARGO_PKG_LICENSE");
        let package = toml::toml! {
            name = name
            description = DESCRIPTION
            license = license
            version = version
            edition = "2024"
            rust-version = rust
        };
        manifest.insert("package".to_owned(), package.into());
        manifest.to_string()
    }
}
