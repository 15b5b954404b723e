/* One whole solve in one call from Python. Compiled with the code that acados generates; see solver.py. */

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "stage.h"

/* Arguments that differ between versions of acados. build.py reads its header to tell which. */
#ifdef SETTERS_TAKE_BOTH
#define PROBLEM(solver) solver->nlp_in, solver->nlp_out
#define ITERATE(solver) solver->nlp_out, solver->nlp_in
#else
#define PROBLEM(solver) solver->nlp_in
#define ITERATE(solver) solver->nlp_out
#endif
#ifdef GETTER_TAKES_CONFIG
#define STATISTICS(solver) solver->nlp_config, solver->nlp_solver
#else
#define STATISTICS(solver) solver->nlp_solver
#endif

static void constrain(nmpc_solver_capsule *solver, int index, const char *field, double *value) {
    ocp_nlp_constraints_model_set(solver->nlp_config, solver->nlp_dims, PROBLEM(solver), index, field, value);
}

static void guess(nmpc_solver_capsule *solver, int index, const char *field, double *value) {
    ocp_nlp_out_set(solver->nlp_config, solver->nlp_dims, ITERATE(solver), index, field, value);
}

static void load(nmpc_solver_capsule *solver, int index, Stage *stage, double *wind) {
    ocp_nlp_config *config = solver->nlp_config;
    ocp_nlp_cost_model_set(config, solver->nlp_dims, solver->nlp_in, index, "yref", stage->reference);
    guess(solver, index, "x", stage->state);
    if (index == NMPC_N) return;
    guess(solver, index, "u", stage->change);
    nmpc_acados_update_params(solver, index, wind, NMPC_NP);
    double planes[NMPC_NX][NMPC_NG] = {{0}};
    memcpy(planes, stage->planes, sizeof stage->planes);
    constrain(solver, index, "lbu", stage->least_change);
    constrain(solver, index, "ubu", stage->most_change);
    constrain(solver, index, "C", planes[0]);
    constrain(solver, index, "lg", stage->lower);
    constrain(solver, index, "ug", stage->upper);
}

/* acados reports a failed QP with printf, and standard output is kept for results. */
static int solve_quietly(nmpc_solver_capsule *solver) {
#ifdef __GLIBC__
    FILE *results = stdout;
    stdout = stderr;
    int status = nmpc_acados_solve(solver);
    stdout = results;
    return status;
#else
    return nmpc_acados_solve(solver);
#endif
}

static bool are_finite(const Stage *stages) {
    const double *numbers = (const double *)stages;
    for (size_t index = 0; index < (NMPC_N + 1) * sizeof *stages / sizeof *numbers; index++) {
        if (!isfinite(numbers[index])) return false;
    }
    return true;
}

/* Takes NMPC_N + 1 stages, the first of which holds the present state.
 * Returns 1 if it converged, and the problem and the solution are finite; else 0. */
int nmpc_step(nmpc_solver_capsule *solver, Stage *stages, double *wind) {
    if (!are_finite(stages)) return 0;
    constrain(solver, 0, "lbx", stages[0].state);
    constrain(solver, 0, "ubx", stages[0].state);
    for (int index = 0; index <= NMPC_N; index++) load(solver, index, &stages[index], wind);
    int status = solve_quietly(solver);
    for (int index = 0; index <= NMPC_N; index++) {
        Stage *stage = &stages[index];
        ocp_nlp_out_get(solver->nlp_config, solver->nlp_dims, solver->nlp_out, index, "x", stage->state);
        if (index == NMPC_N) break;
        ocp_nlp_out_get(solver->nlp_config, solver->nlp_dims, solver->nlp_out, index, "u", stage->change);
    }
    if (status == ACADOS_SUCCESS) ocp_nlp_get(STATISTICS(solver), "qp_status", &status);
    return status == ACADOS_SUCCESS && are_finite(stages);
}
