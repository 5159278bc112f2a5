//! Keeps real hosts out of arguments. A user runs a witness unconfined, and it would contact them.

use std::net::{Ipv4Addr, Ipv6Addr};

const HOST: &str = "example.invalid";

/// Outside a URL, only these endings tell a host from a file's name or a path of properties.
const DOMAINS: &str =
    "com org net edu gov int info biz io dev app ai co me tv us uk de fr nl ch eu ru cn jp br au ca cloud xyz";

/// The text with a reserved name or address in place of each real one.
pub fn reserved(text: &str) -> String {
    if text.parse::<Ipv6Addr>().is_ok_and(|address| address.segments()[0] >> 13 == 1) {
        return "2001:db8::1".to_owned();
    }
    let is_in_host = |c: char| c.is_alphanumeric() || matches!(c, '.' | '-' | '_');
    let (mut safe, mut rest, mut is_in_authority) = (String::new(), text, false);
    while let Some(first) = rest.chars().next() {
        let bracketed = rest.find(']').filter(|_| first == '[' && is_in_authority).map(|end| end + 1);
        let length = bracketed.or(rest.find(|c| !is_in_host(c))).unwrap_or(rest.len()).max(first.len_utf8());
        let (word, after) = rest.split_at(length);
        let authority = after.split(['/', '?', '#', ' ']).next().unwrap_or_default();
        let is_host = is_in_authority && !authority.contains('@') && safe.ends_with(['/', '@']);
        let is_network = !is_host && after.strip_prefix('/').is_some_and(|bits| bits.parse::<u8>().is_ok());
        safe += &match word.parse::<Ipv4Addr>().map(|address| address.octets()) {
            Ok([1..=126 | 128..=223, _, _, last]) if !is_network => format!("192.0.2.{last}"),
            Err(_) if is_real(word, is_host && (is_in_host(first) || first == '[')) => HOST.to_owned(),
            _ => word.to_owned(),
        };
        is_in_authority = match word {
            "/" => safe.ends_with("://") && !safe.ends_with("file://") || safe == "//",
            "?" | "#" | " " => false,
            _ => is_in_authority,
        };
        rest = after;
    }
    safe
}

fn is_real(word: &str, is_host: bool) -> bool {
    let (name, domain) = word.rsplit_once('.').unwrap_or(("", word));
    let domain = domain.to_lowercase();
    let is_reserved = ["invalid", "test", "example", "localhost", "[::1]"].contains(&&*domain);
    !is_reserved && (is_host || (!name.is_empty() && DOMAINS.split(' ').any(|known| known == domain)))
}

#[test]
fn only_real_hosts_are_replaced() {
    let changed = [
        ("https://user:pw@api.github.com:8/a.com?b", "https://user:pw@example.invalid:8/example.invalid?b"),
        ("redis://cache/0", "redis://example.invalid/0"),
        ("//cdn.jsdelivr.sh/x.js", "//example.invalid/x.js"),
        ("http://[2606:4700::1]/", "http://example.invalid/"),
        ("write to a@gmail.com", "write to a@example.invalid"),
        ("8.8.4.4:53", "192.0.2.4:53"),
        ("2606:4700::1", "2001:db8::1"),
    ];
    for (text, safe) in changed {
        assert_eq!(reserved(text), safe);
    }
    for text in
        ["a.txt", "user.name", "1.2.3", "http://localhost:80/é", "file:///a", "127.0.0.1", "255.255.0.0", "10.0.0.0/8"]
    {
        assert_eq!(reserved(text), text);
    }
}
