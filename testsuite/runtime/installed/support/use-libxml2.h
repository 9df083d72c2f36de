// Writes, parses and queries a document with the installed libxml2, which calls back and allocates.
#include "../../support/shadow.h"
#include <libxml/parser.h>
#include <libxml/xpath.h>
#include <string.h>
#include <unistd.h>

struct totals { int elements; long prices; };

static void on_element(void *data, const xmlChar *name, const xmlChar **attributes) {
    struct totals *totals = data;
    if (!strcmp((const char *)name, "item")) totals->elements++;
    for (; attributes && *attributes; attributes += 2) totals->prices += atol((const char *)attributes[1]);
}

static void use_libxml2(void) {
    // The library's blocks then come from the very `malloc` that checked code calls.
    xmlMemSetup(free, malloc, realloc, strdup);
    long prices = 0;
    int size, count = 20 + getpid() % 20;
    xmlDoc *document = xmlNewDoc(BAD_CAST "1.0");
    xmlNode *root = xmlNewNode(NULL, BAD_CAST "list");
    xmlDocSetRootElement(document, root);
    for (int i = 0; i < count; i++) {
        xmlChar price[16];
        xmlStrPrintf(price, sizeof price, "%d", getpid() % 1000 * i);
        prices += atol((char *)price);
        xmlNewProp(xmlNewTextChild(root, NULL, BAD_CAST "item", BAD_CAST "thé & café"), BAD_CAST "price", price);
    }
    xmlChar *text;
    xmlDocDumpMemoryEnc(document, &text, &size, "UTF-8");
    REQUIRE(strlen((char *)text) == (size_t)size);
    xmlFreeDoc(document);

    struct totals totals = {0};
    xmlSAXHandler handler = {.startElement = on_element};
    REQUIRE(!xmlSAXUserParseMemory(&handler, &totals, (char *)text, size));
    REQUIRE(totals.elements == count && totals.prices == prices);

    document = xmlReadMemory((char *)text, size, "list.xml", NULL, XML_PARSE_NONET);
    for (xmlNode *node = xmlDocGetRootElement(document)->children; node; node = node->next) {
        unsigned char latin[32];
        xmlChar *content = xmlNodeGetContent(node);
        int written = sizeof latin, read = xmlStrlen(content);
        REQUIRE(node->type == XML_ELEMENT_NODE && UTF8Toisolat1(latin, &written, content, &read) == 10);
        REQUIRE(!memcmp(latin, "th\xe9 & caf", 9));
        xmlFree(content);
    }
    xmlXPathContext *context = xmlXPathNewContext(document);
    xmlXPathObject *sum = xmlXPathEvalExpression(BAD_CAST "sum(//item/@price)", context);
    REQUIRE(sum->type == XPATH_NUMBER && sum->floatval == prices);
    xmlXPathFreeObject(sum), xmlXPathFreeContext(context), xmlFreeDoc(document), xmlFree(text);
}
