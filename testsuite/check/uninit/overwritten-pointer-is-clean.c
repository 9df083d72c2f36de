// FLAGS: --all
// By Andersen's sets alone, `result` may point to `unset`.
#include "../../cli/points_to/strong.c"
