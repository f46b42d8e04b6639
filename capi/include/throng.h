/* The C interface of throng: a verifier of concurrent programs, and its SMT solver.
 *
 * Text       Every string is UTF-8 and ends in NUL. Other bytes give THRONG_BAD_INPUT.
 * Ownership  Arguments stay the caller's, and are not used after the call returns. A call stores a
 *            new string in *output whatever its status. That string is the caller's, who releases
 *            it with throng_free, and not with free. If only the status matters, output may be NULL.
 * Threads    Calls share no state, so any number may run at once.
 * Failure    A panic inside the library is reported on standard error, and gives THRONG_BUG.
 *            Running out of memory aborts the process. Nothing else prints or exits.
 */
#ifndef THRONG_H
#define THRONG_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The exit statuses of the throng command. */
typedef enum throng_status {
    THRONG_OK = 0,        /* Everything is proved, or the script ran. */
    THRONG_FAILED = 1,    /* A condition or an assertion fails. */
    THRONG_BAD_INPUT = 2, /* An argument is wrong. *output is the message. */
    THRONG_UNDECIDED = 3, /* Nothing fails, but time ran out or something is undecided. */
    THRONG_BUG = 4        /* A bug in throng. *output is the message. */
} throng_status;

/* Flags, to be joined with |. One that a function does not take gives THRONG_BAD_INPUT. */
#define THRONG_CERTIFY 1u        /* Check the proof behind every unsat. throng_verify does so unasked. */
#define THRONG_ASSUME_SUPPORT 2u /* throng_verify: trust the support that the graph does not ask for. */
#define THRONG_ALL_CORES 4u      /* throng_verify: use a worker for each core, not just the calling thread. */
#define THRONG_NO_CERTIFY 16u    /* throng_verify: trust the solver, and check no proof. */

/* Runs an SMT-LIB 2.6 script. *output is its responses, as `throng solve` prints them.
 * A bad command gets (error "...") as its response, and the status is still THRONG_OK.
 * A timeout of 0 is no limit. */
throng_status throng_solve(const char *script, uint32_t flags, uint64_t timeout_ms, char **output);

/* Proves a program for any number of threads. *output is the report of `throng verify --json`.
 * The first three arguments are the texts of a .prg, a .inv and a .graph file, and messages call them
 * program, invariants and graph. The last two may be NULL. A timeout of 0 is no limit. */
throng_status throng_verify(const char *program, const char *invariants, const char *graph,
                            uint32_t flags, uint64_t timeout_ms, char **output);

/* Releases a string from *output, whose length must be unchanged. NULL is allowed. */
void throng_free(char *text);

/* The library's version, such as "0.1.0". The string is static: do not release it. */
const char *throng_version(void);

#ifdef __cplusplus
}
#endif

#endif
