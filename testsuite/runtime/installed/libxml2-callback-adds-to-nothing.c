// FLAGS: -isystem /usr/include/libxml2
// LINK: -lxml2
#include "support/use-libxml2.h"
int main(void) {
    use_libxml2();
    // The bug: nothing sets `prices` before the callback adds to it.
    struct totals totals;
    totals.elements = 0;
    xmlSAXHandler handler = {.startElement = on_element};
    xmlSAXUserParseMemory(&handler, &totals, "<item price='3'/>", 17);
    REQUIRE(totals.elements == 1);
    if (totals.prices > 100) puts("dear"); // REPORT
}
