/* The targets and the claim, put as the solver takes them. In C because numpy took as long as the solve.
 *
 * The solver's clock starts when the next command takes effect, one period from now, and its origin is where
 * the drone is then. PERIOD, GRAVITY and DRAG are those of the Python modules; build.py passes them in.
 */

#include <math.h>
#include <string.h>

#include "stage.h"

/* Metres. Targets further off are chased as if this near, so that a drone comes back without a dash. */
#define MAX_PULL 1.0
/* m/s. A slower target has no direction of its own. */
#define MOVING 1e-3
/* Times the speed of the fastest target: the most at which a drone makes up lost ground. */
#define CATCH_UP 1.04
/* m/s. Allowed even where the targets are at rest. */
#define LEAST_TOP_SPEED 0.4

/* Places in a stage's reference, and the plane that bounds the speed. */
enum { POSITION = 0, VELOCITY = 3, TILT = 6, COMMAND = 8, SPEED_PLANE = 3 };

typedef struct {
    double position[3], velocity[3], acceleration[3];
} Target;

/* As `Solver.aim` packs it. */
typedef struct {
    double state[NMPC_NX];
    double most_change[NMPC_NU];
    double wind[3];
    double margin;
    Target targets[NMPC_N + 1]; /* From now. */
} Aim;

static double dot(const double *a, const double *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static double length(const double *a) { return sqrt(dot(a, a)); }

/* The state and the command with which the model would follow the target, `seconds` after it. */
static void refer(double *reference, const Target *target, double seconds, const double *origin,
                  const double *wind) {
    double push[3];
    for (int axis = 0; axis < 3; axis++) {
        reference[POSITION + axis] = target->position[axis] + target->velocity[axis] * seconds - origin[axis];
        reference[VELOCITY + axis] = target->velocity[axis];
        push[axis] = target->acceleration[axis] + DRAG * target->velocity[axis] - wind[axis];
    }
    double upward = reference[COMMAND] = push[2] + GRAVITY;
    reference[TILT] = reference[COMMAND + 1] = atan2(-push[1], hypot(push[0], upward));
    reference[TILT + 1] = reference[COMMAND + 2] = atan2(push[0], upward);
}

static void limit_pull(Stage *stages) {
    double distance = length(stages[0].reference + POSITION);
    if (distance <= MAX_PULL) return;
    for (int axis = 0; axis < 3; axis++) {
        double excess = stages[0].reference[POSITION + axis] * (1 - MAX_PULL / distance);
        for (int index = 0; index <= NMPC_N; index++) stages[index].reference[POSITION + axis] -= excess;
    }
}

/* Along the direction, level and across it, and square to both. */
static void find_axes(double axes[3][3], const double *direction) {
    double bearing = atan2(direction[1], direction[0]);
    double climb = atan2(direction[2], hypot(direction[0], direction[1]));
    double found[3][3] = {
        {cos(bearing) * cos(climb), sin(bearing) * cos(climb), sin(climb)},
        {-sin(bearing), cos(bearing), 0},
        {-cos(bearing) * sin(climb), -sin(bearing) * sin(climb), cos(climb)},
    };
    memcpy(axes, found, sizeof found);
}

/* A box that runs along the path as far as the targets do, with its corners `margin` from their line. If the
 * drone is already further out, the box only keeps it from going further. */
static void box_in(Stage *stage, const Stage *stages, double axes[3][3], double margin) {
    for (int plane = 0; plane < 3; plane++) {
        const double *normal = axes[plane];
        double low = dot(normal, stage->reference + POSITION), high = low;
        for (int index = 0; plane == 0 && index <= NMPC_N; index++) {
            double along = dot(normal, stages[index].reference + POSITION);
            low = fmin(low, along);
            high = fmax(high, along);
        }
        double room = fmax(margin / sqrt(3), fabs(dot(normal, stages[0].reference + POSITION)));
        stage->lower[plane] = low - room;
        stage->upper[plane] = high + room;
        for (int axis = 0; axis < 3; axis++) stage->planes[POSITION + axis][plane] = normal[axis];
    }
}

/* A box at each stage, and a top speed along it, which bounds the run-on. */
static void claim(Stage *stages, double margin) {
    double top_speed = LEAST_TOP_SPEED, axes[3][3];
    for (int index = 0; index <= NMPC_N; index++) {
        top_speed = fmax(top_speed, CATCH_UP * length(stages[index].reference + VELOCITY));
    }
    for (int index = 0; index <= NMPC_N; index++) {
        Stage *stage = &stages[index];
        const double *velocity = stage->reference + VELOCITY;
        if (index == 0 || length(velocity) > MOVING) find_axes(axes, velocity);
        box_in(stage, stages, axes, margin);
        stage->lower[SPEED_PLANE] = -top_speed;
        stage->upper[SPEED_PLANE] = top_speed;
        for (int axis = 0; axis < 3; axis++) stage->planes[VELOCITY + axis][SPEED_PLANE] = axes[0][axis];
    }
}

static void begin(Stage *first, const Aim *aim) {
    memcpy(first->state, aim->state, sizeof first->state);
    for (int axis = 0; axis < 3; axis++) first->state[POSITION + axis] = 0;
    for (int input = 0; input < NMPC_NU; input++) {
        first->least_change[input] = -aim->most_change[input];
        first->most_change[input] = aim->most_change[input];
    }
}

/* Past the last target, the reference is taken to go on at its velocity. */
void nmpc_aim(Stage *stages, const Aim *aim) {
    const double *origin = aim->state + POSITION;
    begin(&stages[0], aim);
    for (int index = 0; index < NMPC_N; index++) {
        refer(stages[index].reference, &aim->targets[index + 1], 0, origin, aim->wind);
    }
    refer(stages[NMPC_N].reference, &aim->targets[NMPC_N], PERIOD, origin, aim->wind);
    limit_pull(stages);
    claim(stages, aim->margin);
}
