//! What a build of Postgres needs of the system, as a minimal one may lack it.

/// The start of a library's file name, and what provides it.
const LIBRARIES: [(&str, &str); 9] = [
    ("libxml2", "libxml2"),
    ("libxslt", "libxslt"),
    ("libssl", "OpenSSL"),
    ("libcrypto", "OpenSSL"),
    ("libgssapi", "Kerberos"),
    ("libicu", "ICU"),
    ("liblz4", "LZ4"),
    ("libzstd", "Zstandard"),
    ("libz.", "zlib"),
];

/// How the loaders of glibc, musl and macOS name a library that they cannot find.
const NOT_FOUND: [&str; 3] =
    ["error while loading shared libraries: ", "Error loading shared library ", "Library not loaded: "];

/// What to install, if the output of a program that failed shows that something is missing.
pub(crate) fn advice(output: &str) -> Option<String> {
    let mut missing: Vec<_> = output.lines().filter_map(lacked).collect();
    missing.dedup();
    (!missing.is_empty()).then(|| {
        format!(
            "This system lacks {}. The Postgres that docpath downloads needs libxml2, OpenSSL and tzdata: \
             install them with the system's package manager.",
            missing.join(" and ")
        )
    })
}

fn lacked(line: &str) -> Option<String> {
    if line.contains("could not open directory") && line.contains("zoneinfo") {
        return Some("the time zones (tzdata)".to_owned());
    }
    let (_, rest) = NOT_FOUND.iter().find_map(|start| line.split_once(start))?;
    let file = rest.split(':').next()?.rsplit('/').next()?;
    Some(match LIBRARIES.iter().find(|(start, _)| file.starts_with(start)) {
        Some((_, provider)) => format!("{file} ({provider})"),
        None => file.to_owned(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_missing_is_named() {
        for (output, missing) in [
            (
                "postgres: error while loading shared libraries: libssl.so.3: cannot open",
                "libssl.so.3 (OpenSSL).",
            ),
            (
                "Error loading shared library libxml2.so.2: No such file\nError loading shared library libq.so: No such file",
                "libxml2.so.2 (libxml2) and libq.so.",
            ),
            ("dyld[1]: Library not loaded: /opt/lib/libicuuc.76.dylib", "libicuuc.76.dylib (ICU)."),
            (
                "FATAL:  could not open directory \"/usr/share/zoneinfo\": No such file",
                "the time zones (tzdata).",
            ),
        ] {
            let advice = advice(output).unwrap();
            assert!(advice.starts_with(&format!("This system lacks {missing}")), "{advice}");
        }
        assert_eq!(advice("FATAL:  could not open directory \"pg_wal\""), None);
    }
}
