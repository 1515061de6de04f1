//! What a deployment meets: crashes, outages, replicas, overload, restores and upgrades.
//!
//! With `--nocapture`, the tests of `durability` print their counts and recovery times.

mod backup;
mod databases;
mod durability;
mod freshness;
mod outages;
mod overload;
mod release;
mod replicas;
mod rig;
