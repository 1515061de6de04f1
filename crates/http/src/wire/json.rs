//! Serializing an answer.

use serde::Serialize;

pub fn to_json(value: &impl Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(1024);
    serde_json::to_writer(&mut json, value).expect("every answer's maps have text keys");
    json
}
