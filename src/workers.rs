//! The threads that a space uses, if it was given more than one.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use rayon::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::error::{refuse, Result, INDEX_BASE};

/// A private pool, or the calling thread alone.
#[derive(Clone, Default)]
pub(crate) struct Workers(Option<Arc<Pool>>);

/// Threads, and the process in which they run. `fork` copies this but not the threads.
struct Pool {
    running: Option<Running>,
    process: u32,
}

impl Pool {
    /// The threads, unless this is a child of the process that started them.
    fn threads(&self) -> Option<&ThreadPool> {
        let running = self.running.as_ref()?;
        (self.process == std::process::id()).then_some(&running.pool)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.threads().is_none() {
            // Threads that do not exist cannot be woken or waited for, and may have held locks.
            std::mem::forget(self.running.take());
        }
    }
}

/// The fields drop in order, so the threads are told to end and then waited for. None outlives the
/// last space that uses it, and the host may unload the library after that.
struct Running {
    pool: ThreadPool,
    _threads: Threads,
}

struct Threads(Vec<JoinHandle<()>>);

impl Drop for Threads {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| drop(thread.join()));
    }
}

/// A job that any thread may do once, and then its result.
struct Task<J, R>(Mutex<(Option<J>, Option<R>)>);

impl<J, R> Task<J, R> {
    fn new(job: J) -> Self {
        Self(Mutex::new((Some(job), None)))
    }

    fn run(&self, work: impl FnOnce(J) -> R) {
        let mut state = self.0.lock().expect("only one thread takes a task");
        state.1 = state.0.take().map(work);
    }

    fn result(self) -> R {
        self.0.into_inner().ok().and_then(|state| state.1).expect("the task is done")
    }
}

impl Workers {
    pub fn new(threads: usize) -> Result<Self> {
        if threads <= 1 {
            return Ok(Self(None));
        }
        let mut handles = Threads(Vec::new());
        // The FFI guard knows these threads by their name, and keeps their panics silent.
        let spawn = |thread: ThreadBuilder| {
            std::thread::Builder::new()
                .name("thu".into())
                .spawn(|| thread.run())
                .map(|handle| handles.0.push(handle))
        };
        match ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build() {
            Ok(pool) => {
                let running = Some(Running { pool, _threads: handles });
                Ok(Self(Some(Arc::new(Pool { running, process: std::process::id() }))))
            }
            Err(error) => refuse!(OutOfMemory, "cannot start {threads} threads: {error}"),
        }
    }

    fn pool(&self) -> Option<&ThreadPool> {
        self.0.as_ref()?.threads()
    }

    pub fn count(&self) -> usize {
        self.pool().map_or(1, |pool| pool.current_num_threads())
    }

    /// Does the work for each of `0..count`. It has no type parameter, so Rayon's machinery is compiled once.
    fn each(&self, count: usize, work: &(dyn Fn(usize) + Sync)) {
        match self.pool() {
            Some(pool) => {
                // Messages from the workers count as the caller's do.
                let base = INDEX_BASE.get();
                pool.install(|| {
                    (0..count).into_par_iter().for_each_init(|| INDEX_BASE.set(base), |(), k| work(k))
                });
            }
            None => (0..count).for_each(work),
        }
    }

    /// Does each job, and returns the results in the order of the jobs.
    pub fn map<J: Send, R: Send>(&self, jobs: Vec<J>, work: impl Fn(J) -> R + Sync + Send) -> Vec<R> {
        let tasks: Vec<_> = jobs.into_iter().map(Task::new).collect();
        let workers = if tasks.len() > 1 { self } else { &Self(None) };
        workers.each(tasks.len(), &|k| tasks[k].run(&work));
        tasks.into_iter().map(Task::result).collect()
    }

    /// Hands `consume` the result of `produce` for each batch of `0..count`, in order. With threads,
    /// later batches are produced while earlier ones are consumed.
    pub fn pipe<R: Send>(
        &self,
        count: usize,
        batch: usize,
        produce: impl Fn(Range<usize>) -> R + Sync + Send,
        mut consume: impl FnMut(R) + Send,
    ) {
        let batches: Vec<_> =
            (0..count).step_by(batch).map(|start| start..count.min(start + batch)).collect();
        if self.pool().is_none() || batches.len() <= 1 {
            return batches.into_iter().map(produce).for_each(consume);
        }
        let mut ready = Vec::new();
        for wave in batches.chunks(8 * self.count()) {
            ((), ready) =
                self.join(|| ready.into_iter().for_each(&mut consume), || self.map(wave.to_vec(), &produce));
        }
        ready.into_iter().for_each(consume);
    }

    /// Has `write` fill each item of `width` numbers, and tells the caller how far it has got.
    pub fn fill(
        &self,
        stage: &str,
        out: &mut [f64],
        width: usize,
        write: &(dyn Fn(usize, &mut [f64]) -> Result<()> + Sync),
    ) -> Result<()> {
        const BATCH: usize = 256;
        let count = out.len() / width;
        let wave = 32 * BATCH;
        for (start, out) in (0..).step_by(wave).zip(out.chunks_mut(wave.saturating_mul(width))) {
            crate::progress::tell(stage, start as f64 / count as f64)?;
            let jobs = (start..).step_by(BATCH).zip(out.chunks_mut(BATCH.saturating_mul(width))).collect();
            let work = |(first, out): (usize, &mut [f64])| {
                (first..).zip(out.chunks_exact_mut(width)).try_for_each(|(index, out)| write(index, out))
            };
            self.map(jobs, work).into_iter().collect::<Result<()>>()?;
        }
        Ok(())
    }

    /// Runs work that has many parallel steps, so that the threads need not be woken for each.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        let task = Task::new(work);
        self.each(1, &|_| task.run(|work| work()));
        task.result()
    }

    /// Does both.
    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let a = Task::new(a);
        let b = Task::new(b);
        self.each(2, &|k| if k == 0 { a.run(|work| work()) } else { b.run(|work| work()) });
        (a.result(), b.result())
    }

    /// The items that `make` gives for `0..count`.
    pub fn collect<T: Send>(&self, count: usize, make: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        match self.pool() {
            Some(pool) => {
                pool.install(|| (0..count).into_par_iter().with_min_len(1 << 14).map(make).collect())
            }
            None => (0..count).map(make).collect(),
        }
    }

    pub fn sort<T: Ord + Send>(&self, items: &mut [T]) {
        match self.pool() {
            Some(pool) if items.len() > 1 << 14 && !items.is_sorted() => {
                pool.install(|| items.par_sort_unstable())
            }
            _ => items.sort_unstable(),
        }
    }

    /// Cuts `0..count` into ranges of at least `least` items: a few for each thread.
    pub fn ranges(&self, count: usize, least: usize) -> Vec<Range<usize>> {
        let parts = if self.pool().is_some() { 4 * self.count() } else { 1 };
        let step = count.div_ceil(parts).max(least);
        (0..count).step_by(step).map(|start| start..count.min(start + step)).collect()
    }
}

/// Cuts up to `count` items off the front of a slice, to give each job its own part of an output.
pub(crate) fn take<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    let count = count.min(rest.len());
    let taken;
    (taken, *rest) = std::mem::take(rest).split_at_mut(count);
    taken
}
