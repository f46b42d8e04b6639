/* Solves a script and proves a lock. It exits with 0 only if every call does what it should. */
#include <stdio.h>
#include <string.h>

#include <throng.h>

static const char SCRIPT[] =
    "(declare-const x Int) (assert (< 2 x 4)) (check-sat) (get-value (x))";

static const char LOCK[] =
    "global\n"
    "  tid owner := #\n"
    "procedure main()\n"
    "begin\n"
    "  while true do\n"
    "    { await owner = #; owner := me; }\n"
    ":inside\n"
    "    owner := #;\n"
    "  endwhile\n"
    "end\n"
    "invariant mutex(i, j): (@inside(i) /\\ @inside(j)) -> i = j\n";

static const char SUPPORT[] = "invariant owned(i): @inside(i) -> owner = i";

/* Checks a call's result, and releases its output. Returns 1 if it is not as expected. */
static int check(const char *what, throng_status status, throng_status expected,
                 char *output, const char *part) {
    int wrong = status != expected || !strstr(output, part);
    if (wrong)
        fprintf(stderr, "%s: status %d, and\n%s\n", what, (int)status, output);
    else
        printf("%s: ok\n", what);
    throng_free(output);
    return wrong;
}

int main(void) {
    throng_status status;
    char *output;
    int wrong = 0;

    printf("throng %s\n", throng_version());

    status = throng_solve(SCRIPT, 0, 0, &output);
    wrong += check("a script", status, THRONG_OK, output, "sat\n((x 3))\n");

    /* The invariant is true, but not inductive without its support. */
    status = throng_verify(LOCK, NULL, NULL, 0, 0, &output);
    wrong += check("a weak invariant", status, THRONG_FAILED, output, "\"location\": 2");

    status = throng_verify(LOCK, SUPPORT, NULL, 0, 60000, &output);
    wrong += check("a proof", status, THRONG_OK, output, "\"certified\": true");

    status = throng_verify(LOCK, "invariant free: ownr = #", NULL, 0, 0, &output);
    wrong += check("a misspelt name", status, THRONG_BAD_INPUT, output, "`owner`");

    status = throng_solve(NULL, 0, 0, &output);
    wrong += check("no script", status, THRONG_BAD_INPUT, output, "NULL");

    return wrong != 0;
}
