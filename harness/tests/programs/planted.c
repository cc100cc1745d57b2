/* Programs whose T(P) has a closed form, and programs that cannot be projected.
 * Usage: planted KIND [NUMBER]. Work is counted in CPU time, so other load does not change it. */
#define _GNU_SOURCE
#include <mpi.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

/* The seconds that the ranks share, and those of a planted fault. */
static const double WORK = 1.28, FAULT = 0.2;
static int rank, ranks;

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

/* It looks at the clock seldom, since a busy kernel takes that as a chance to switch tasks. */
#define WORKER(name)                                                                    \
    __attribute__((noinline)) void name(double left) {                                  \
        static volatile double sink;                                                    \
        for (double end = cpu_seconds() + left; left > 0; left = end - cpu_seconds()) { \
            double value = sink;                                                        \
            for (long turns = left * 1e8 + 1000; turns > 0; turns--)                    \
                value = value * 0.3 + 1;                                                \
            sink = value;                                                               \
        }                                                                               \
    }
WORKER(shared_work)
WORKER(extra_work)
WORKER(serial_part)
WORKER(stage)

/* T = WORK / P + FAULT */
static void imbalance(double fault) {
    for (int step = 0; step < 4; step++) {
        shared_work(WORK / ranks / 4);
        if (rank == 3 % ranks) extra_work(fault / 4);
        MPI_Allreduce(MPI_IN_PLACE, &step, 1, MPI_INT, MPI_MAX, WORLD);
    }
}

/* T = FAULT + WORK / P. With `polls`, the other ranks wait in a loop of tests. */
static void serial(int polls) {
    MPI_Request request;
    int value = 0, done = 0;
    if (rank == 0) serial_part(FAULT);
    MPI_Ibcast(&value, 1, MPI_INT, 0, WORLD, &request);
    while (polls && !done) MPI_Test(&request, &done, IGNORE);
    MPI_Wait(&request, IGNORE);
    shared_work(WORK / ranks);
}

/* Eight items pass through all ranks: T = (P + 7) * WORK / (8 P) */
static void pipeline(void) {
    int before = rank > 0 ? rank - 1 : MPI_PROC_NULL;
    int after = rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL;
    for (int item = 0, value = 0; item < 8; item++) {
        MPI_Recv(&value, 1, MPI_INT, before, item, WORLD, IGNORE);
        stage(WORK / ranks / 8);
        MPI_Send(&value, 1, MPI_INT, after, item, WORLD);
    }
}

/* With m the time of a message of 100 kB: T = 4 max(WORK / (4 P), m) */
static void overlap(void) {
    static char out[100000], in[100000];
    for (int step = 0; step < 4; step++) {
        MPI_Request requests[2];
        MPI_Status statuses[2];
        MPI_Irecv(in, sizeof in, MPI_CHAR, MPI_ANY_SOURCE, step, WORLD, &requests[0]);
        MPI_Isend(out, sizeof out, MPI_CHAR, (rank + 1) % ranks, step, WORLD, &requests[1]);
        shared_work(WORK / ranks / 4);
        MPI_Waitall(2, requests, statuses);
    }
}

/* With m the time of a message of 2 MB between ranks 0 and 1: T = 2 m count */
static void volley(long count) {
    static char ball[2000000];
    for (long hit = 0; hit < 2 * count && rank < 2; hit++) {
        if (hit % 2 == rank) MPI_Send(ball, sizeof ball, MPI_CHAR, 1 - rank, 0, WORLD);
        else MPI_Recv(ball, sizeof ball, MPI_CHAR, 1 - rank, 0, WORLD, IGNORE);
    }
}

/* Prints on how many processors it may run. Some libraries bind a rank only in MPI_Init. */
static void affinity(void) {
    cpu_set_t mask;
    sched_getaffinity(0, sizeof mask, &mask);
    printf("%d processors\n", CPU_COUNT(&mask));
}

/* Prints the mean time of one call. */
static void calls(long count) {
    double start = MPI_Wtime();
    for (long done = 0, in; done < count; done += 3) {
        MPI_Request request;
        MPI_Irecv(&in, 1, MPI_LONG, rank, 0, WORLD, &request);
        MPI_Send(&done, 1, MPI_LONG, rank, 0, WORLD);
        MPI_Wait(&request, IGNORE);
    }
    if (rank == 0) printf("%.1f ns a call\n", (MPI_Wtime() - start) * 1e9 / count);
}

static void one_sided(void) {
    MPI_Win window;
    int *value;
    MPI_Win_allocate(sizeof(int), sizeof(int), MPI_INFO_NULL, WORLD, &value, &window);
    MPI_Win_fence(0, window);
    MPI_Put(&rank, 1, MPI_INT, (rank + 1) % ranks, 0, 1, MPI_INT, window);
    MPI_Win_fence(0, window);
    MPI_Win_free(&window);
}

static void *in_a_thread(void *calls_mpi) {
    if (calls_mpi) MPI_Barrier(WORLD);
    else shared_work(FAULT);
    return NULL;
}

static void threads(int calls_mpi) {
    pthread_t thread;
    pthread_create(&thread, NULL, in_a_thread, calls_mpi ? &thread : NULL);
    pthread_join(thread, NULL);
}

static volatile sig_atomic_t caught;
static void catch_signal(int number) { caught = number; }

/* Prints what a profiler's own signals and timers could disturb. */
static void signals(void) {
    int interrupted = 0;
    signal(SIGPROF, catch_signal);
    signal(SIGALRM, catch_signal);
    for (int turn = 0; turn < 200; turn++) {
        shared_work(0.001);
        interrupted += usleep(100) != 0;
    }
    printf("interrupted %d, caught %d", interrupted, caught);
    raise(SIGPROF);
    printf(", then %s\n", caught == SIGPROF ? "its own" : "nothing");
}

int main(int count, char **words) {
    const char *kind = words[1];
    double number = count > 2 ? atof(words[2]) : FAULT;
    int level;
    MPI_Init_thread(&count, &words, MPI_THREAD_SERIALIZED, &level);
    MPI_Comm_rank(WORLD, &rank);
    MPI_Comm_size(WORLD, &ranks);
#define IS(name) (strcmp(kind, name) == 0)
    if IS("imbalance") imbalance(number);
    else if (IS("serial") || IS("polling")) serial(IS("polling"));
    else if IS("pipeline") pipeline();
    else if IS("overlap") overlap();
    else if IS("volley") volley(number);
    else if IS("affinity") affinity();
    else if IS("calls") calls(number);
    else if IS("one-sided") one_sided();
    else if (IS("thread-calls") || IS("thread-computes")) threads(IS("thread-calls"));
    else if IS("sleeps") usleep(FAULT * 1e6);
    else if IS("signals") signals();
    else if IS("killed") raise(SIGUSR2);
    else if IS("unfinished") _exit(0);
    MPI_Finalize();
    return IS("fails") ? 7 : 0;
}
