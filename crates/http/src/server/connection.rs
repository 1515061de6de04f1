//! One connection, which no client can hold open by being slow.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::timeout;
use tokio_io_timeout::TimeoutWriter;

use super::socket::Socket;
use crate::gateway::{Admission, Gateway};
use crate::limits::{CLIENT_TIMEOUT, HEAD_BYTES};

/// A connection that will be refused anyway gets little time to ask.
const SHED_TIMEOUT: Duration = Duration::from_secs(1);
const LINGER_IN_SILENCE: Duration = Duration::from_millis(250);
const LINGER_AT_MOST: Duration = Duration::from_secs(5);

pub async fn serve(
    gateway: Arc<Gateway>,
    stream: TcpStream,
    admission: Admission,
    mut stopping: watch::Receiver<()>,
) {
    // It fails only on a socket that is already closed, which the first read will find.
    stream.set_nodelay(true).ok();
    let allowed = if admission == Admission::Served { CLIENT_TIMEOUT } else { SHED_TIMEOUT };
    let mut socket = TimeoutWriter::new(Socket(stream));
    socket.set_timeout(Some(allowed));
    let mut socket = pin!(socket);

    let outcome = {
        let service = service_fn(|request| gateway.respond(request, admission).map(Ok::<_, Infallible>));
        let mut connection = pin!(
            http1::Builder::new()
                // A body then stays as it is, and charged, until it has been written.
                .writev(true)
                .timer(TokioTimer::new())
                .header_read_timeout(allowed)
                .max_buf_size(HEAD_BYTES)
                .serve_connection(TokioIo::new(socket.as_mut()), service)
        );
        tokio::select! {
            biased;
            outcome = connection.as_mut() => outcome,
            _ = stopping.changed() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    if let Err(error) = outcome {
        tracing::debug!(%error, "a connection ended early");
    }
    timeout(LINGER_AT_MOST, linger(socket)).await.ok();
}

/// Discards what the client is still sending. Closing on unread data would reset the connection,
/// and the client would never see why its request was refused.
async fn linger(mut socket: impl AsyncRead + Unpin) {
    let mut discarded = vec![0; 16 << 10];
    while let Ok(Ok(1..)) = timeout(LINGER_IN_SILENCE, socket.read(&mut discarded)).await {}
}
