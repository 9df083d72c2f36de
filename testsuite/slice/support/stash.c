static int kept;

void stash(int value) { kept = value; }
int fetch(void) { return kept; }
