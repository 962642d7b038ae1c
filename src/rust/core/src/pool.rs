//! Independent jobs on scoped threads, which unlike a global pool survive a fork.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{mpsc, Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::error::{catch_panic, Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// How the host runs a computation.
pub struct Host<'a> {
    pub threads: usize,
    /// Called on the calling thread with the fraction done. Returning false interrupts.
    pub poll: &'a mut dyn FnMut(f64) -> bool,
}

/// What the workers share with the thread that waits for them.
#[derive(Clone, Default)]
pub struct Signal {
    stopped: Arc<AtomicBool>,
    done: Arc<AtomicU64>,
}

impl Signal {
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Relaxed) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }

    pub fn advance(&self, units: usize) {
        self.done.fetch_add(units as u64, Relaxed);
    }
}

impl Host<'_> {
    /// Does `work` on every job, and returns the results in the jobs' order. The first failure stops the
    /// rest. `units` is what the jobs will report to [`Signal::advance`] in all, or 0 if they report nothing.
    pub fn run<J: Send, T: Send>(
        &mut self,
        jobs: Vec<J>,
        units: usize,
        work: impl Fn(J, &Signal) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        if jobs.is_empty() {
            return Ok(Vec::new());
        }
        let threads = self.threads.min(jobs.len()).max(1);
        let queue = Mutex::new(jobs.into_iter().enumerate());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let signal = Signal::default();
        let drain = || -> Result<Vec<(usize, T)>> {
            std::iter::from_fn(next)
                .map(|(index, job)| signal.check().and_then(|()| Ok((index, work(job, &signal)?))))
                .collect()
        };

        let (sender, receiver) = mpsc::channel();
        let shares = thread::scope(|scope| {
            for _ in 0..threads {
                let sender = sender.clone();
                let worker = move || drop(sender.send(catch_panic(drain)));
                // Fewer threads than were asked for still empty the queue.
                if thread::Builder::new().spawn_scoped(scope, worker).is_err() {
                    break;
                }
            }
            drop(sender);
            self.wait(&receiver, &signal, units)
        })?;
        if shares.is_empty() {
            return Err(Error::Invalid("The system would not start a thread.".to_owned()));
        }
        let mut results: Vec<(usize, T)> = shares.into_iter().flatten().collect();
        results.sort_by_key(|(index, _)| *index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    fn wait<T>(
        &mut self,
        workers: &mpsc::Receiver<Result<T>>,
        signal: &Signal,
        units: usize,
    ) -> Result<Vec<T>> {
        let mut shares = Vec::new();
        let failure = loop {
            match workers.recv_timeout(POLL_INTERVAL) {
                Ok(Ok(share)) => shares.push(share),
                Ok(Err(error)) => break error,
                Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(shares),
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    let fraction =
                        if units == 0 { 1.0 } else { signal.done.load(Relaxed) as f64 / units as f64 };
                    if !(self.poll)(fraction) {
                        break Error::Interrupted;
                    }
                }
            }
        };
        signal.stopped.store(true, Relaxed);
        Err(failure)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn until_stopped(signal: &Signal) -> Result<()> {
        loop {
            signal.check()?;
            thread::yield_now();
        }
    }

    #[test]
    fn results_keep_the_order_of_the_jobs() {
        for threads in [1, 2] {
            let mut host = Host { threads, poll: &mut |_| true };
            let squares = host.run((0..500).collect(), 0, |job: u64, _| Ok(job * job)).unwrap();
            assert_eq!(squares, (0..500).map(|job| job * job).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_panic_keeps_its_message_and_stops_the_other_jobs() {
        let mut host = Host { threads: 2, poll: &mut |_| true };
        let result = host.run(vec![0, 1], 0, |job, signal| match job {
            0 => until_stopped(signal),
            _ => panic!("{}% significance", 4 + job),
        });
        assert_eq!(result, Err(Error::Panic("5% significance".to_owned())));
    }

    #[test]
    fn the_host_sees_progress_and_can_interrupt() {
        let mut host = Host { threads: 1, poll: &mut |fraction| fraction != 0.25 };
        let result = host.run(vec![()], 4, |(), signal| {
            signal.advance(1);
            until_stopped(signal)
        });
        assert_eq!(result, Err(Error::Interrupted));
    }
}
