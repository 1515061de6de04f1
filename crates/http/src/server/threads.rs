//! The threads that own the connections.
//!
//! Each has a runtime of its own, so a lookup goes from its socket to the database and back without
//! waking another thread. With the cache off, that answers a quarter more than a shared runtime.

use std::cell::Cell;
use std::io;
use std::num::NonZero;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use tokio::net::TcpStream;
use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;
use tokio::task::JoinSet;

use crate::limits::CONNECTION_THREADS;

/// Shorter turns cost rate, and longer ones latency.
const TURN: Duration = Duration::from_micros(1500);

/// One thread for each core. Dropping this ends them, and the connections that they still have.
pub struct Threads(Vec<Thread>);

struct Thread {
    runtime: Handle,
    /// Each connection holds a clone.
    load: Arc<()>,
    _ends_on_drop: oneshot::Sender<()>,
}

impl Threads {
    pub fn start() -> io::Result<Self> {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        Self::start_exactly(cores.min(CONNECTION_THREADS))
    }

    fn start_exactly(count: usize) -> io::Result<Self> {
        (0..count).map(|_| Thread::start()).collect::<io::Result<_>>().map(Self)
    }

    /// The runtime of one of the threads.
    pub fn first(&self) -> Handle {
        self.0[0].runtime.clone()
    }

    /// Moves `stream` to the thread with the fewest connections, to be served there as one of `tasks`.
    pub fn assign<F: Future<Output = ()> + Send>(
        &self,
        stream: TcpStream,
        tasks: &mut JoinSet<()>,
        serve: impl FnOnce(TcpStream) -> F + Send + 'static,
    ) -> io::Result<()> {
        let idlest = self.0.iter().min_by_key(|thread| Arc::strong_count(&thread.load));
        let Thread { runtime, load, .. } = idlest.expect("there is at least one thread");
        let stream = {
            let _in_its_runtime = runtime.enter();
            TcpStream::from_std(stream.into_std()?)?
        };
        let load = load.clone();
        let counted = async move {
            serve(stream).await;
            drop(load);
        };
        tasks.spawn_on(counted, runtime);
        Ok(())
    }
}

impl Thread {
    fn start() -> io::Result<Self> {
        let (end, ended) = oneshot::channel();
        let (report, started) = std::sync::mpsc::channel();
        // Made on its thread, because a runtime cannot be dropped inside another.
        thread::Builder::new().name("docpath-http".to_owned()).spawn(move || {
            match Builder::new_current_thread().on_thread_park(give_way).enable_all().build() {
                Ok(runtime) => {
                    report.send(Ok(runtime.handle().clone())).ok();
                    runtime.block_on(ended).ok();
                }
                Err(error) => drop(report.send(Err(error))),
            }
        })?;
        let runtime = started.recv().map_err(io::Error::other)??;
        Ok(Self { runtime, load: Arc::default(), _ends_on_drop: end })
    }
}

/// A thread that always finds more requests would keep Postgres and the frontend off a shared core
/// for whole time slices. Giving way after each turn halves the p99 there.
fn give_way() {
    thread_local!(static TURN_BEGAN: Cell<Instant> = Cell::new(Instant::now()));
    if TURN_BEGAN.get().elapsed() >= TURN {
        thread::yield_now();
        TURN_BEGAN.set(Instant::now());
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncReadExt;
    use tokio::net::TcpListener;

    use super::*;

    #[tokio::test]
    async fn a_connection_goes_to_the_thread_that_has_the_fewest() {
        let (threads, mut tasks) = (Threads::start_exactly(2).unwrap(), JoinSet::new());
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let connect = async |tasks: &mut JoinSet<()>| {
            let client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
            let (tell, told) = oneshot::channel();
            let serve = async |mut stream: TcpStream| {
                tell.send(thread::current().id()).unwrap();
                stream.read_u8().await.unwrap_err();
            };
            threads.assign(listener.accept().await.unwrap().0, tasks, serve).unwrap();
            (client, told.await.unwrap())
        };
        let (_kept, first) = connect(&mut tasks).await;
        let (closed, second) = connect(&mut tasks).await;
        assert_ne!(first, second);

        drop(closed);
        tasks.join_next().await.unwrap().unwrap();
        assert_eq!(connect(&mut tasks).await.1, second);
    }
}
