//! A small npm registry on the loopback interface.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::project::Project;

/// Serves releases, each a manifest and its `index.js` or `index.d.ts`, and points the project's npm at them. The newest comes last.
pub fn serve(project: &mut Project, releases: &[(Value, &str)]) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let mut packages: HashMap<String, Value> = HashMap::new();
    let mut files = HashMap::new();
    for (number, (manifest, code)) in releases.iter().enumerate() {
        let file = if manifest["name"].as_str().unwrap().starts_with("@types/") { "index.d.ts" } else { "index.js" };
        files.insert(format!("/{number}.tgz"), tarball(&[("package.json", &manifest.to_string()), (file, code)]));
        let (name, version) = (manifest["name"].as_str().unwrap(), manifest["version"].as_str().unwrap());
        let package = packages.entry(format!("/{name}")).or_insert_with(|| json!({ "name": name }));
        package["dist-tags"]["latest"] = version.into();
        package["versions"][version] = manifest.clone();
        package["versions"][version]["dist"]["tarball"] = format!("{address}/{number}.tgz").into();
    }
    files.extend(packages.into_iter().map(|(path, package)| (path, package.to_string().into_bytes())));
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|it| !it.is_empty()).collect();
            let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default().replace("%2f", "/");
            let (status, body) = files.get(&path).map_or(("404 Not Found", &b"{}"[..]), |body| ("200 OK", body));
            let head = format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len());
            let _ = stream.write_all(&[head.as_bytes(), body].concat());
        }
    });
    let cache = project.temporary().with_file_name("npm").display().to_string();
    project.variables = vec![("npm_config_registry", address), ("npm_config_cache", cache)];
    project.variables.push(("npm_config_noproxy", "127.0.0.1".into()));
}

/// A package as `npm pack` writes it. The paths go in unchecked, as another tool might write them.
pub fn tarball(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::fast()));
    for (path, text) in files {
        let mut header = tar::Header::new_ustar();
        let path = format!("package/{path}");
        header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
        header.set_size(text.len() as u64);
        header.set_mode(0o644);
        header.set_cksum();
        archive.append(&header, text.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap().finish().unwrap()
}
