//! What a deployment meets: crashes, outages, replicas, overload, restores and upgrades.
//!
//! With `--nocapture`, the tests of `durability` print their counts and recovery times.

mod backup;
mod bounds;
mod databases;
mod durability;
mod freshness;
mod grants;
mod outages;
mod overload;
mod poolers;
mod release;
mod release_0_2;
mod replicas;
pub mod rig;
