//! Criterion benchmarks of the objective, the lists and whole solves. Each group ends by printing
//! the ratios that the project's targets are stated in, from the samples just taken.

mod lists;
mod objective;
mod solves;
mod timings;

criterion::criterion_group!(benches, objective::bench, lists::bench, solves::bench);
criterion::criterion_main!(benches);
