/* A shop's database in memory: bulk inserts, indexes, look-ups, reports, updates and deletes. */
#include "workload.h"
#include <sqlite3.h>

static sqlite3 *database;

static sqlite3_stmt *prepare(const char *sql) {
    sqlite3_stmt *statement;
    REQUIRE(sqlite3_prepare_v2(database, sql, -1, &statement, NULL) == SQLITE_OK);
    return statement;
}

/* Runs the statement to its end, and adds every cell of its result to the checksum. */
static uint32_t run(sqlite3_stmt *statement, uint32_t sum) {
    while (sqlite3_step(statement) == SQLITE_ROW) {
        for (int column = 0; column < sqlite3_column_count(statement); column++) {
            const unsigned char *text = sqlite3_column_text(statement, column);
            sum = checksum(sum, text, (size_t)sqlite3_column_bytes(statement, column));
        }
    }
    REQUIRE(sqlite3_reset(statement) == SQLITE_OK);
    return sum;
}

static uint32_t execute(const char *sql, uint32_t sum) {
    sqlite3_stmt *statement = prepare(sql);
    sum = run(statement, sum);
    sqlite3_finalize(statement);
    return sum;
}

static void fill(uint32_t customers, uint32_t orders) {
    execute("BEGIN", 0);
    sqlite3_stmt *insert = prepare("INSERT INTO customer(name, region) VALUES(? || ' ' || ?, ?)");
    for (uint32_t i = 0; i < customers; i++) {
        sqlite3_bind_text(insert, 1, random_word(), -1, SQLITE_STATIC);
        sqlite3_bind_text(insert, 2, random_word(), -1, SQLITE_STATIC);
        sqlite3_bind_int(insert, 3, (int)random_skewed(40));
        run(insert, 0);
    }
    sqlite3_finalize(insert);
    insert = prepare("INSERT INTO sale(customer, day, price, note) VALUES(?, ?, ?, ?)");
    for (uint32_t i = 0; i < orders; i++) {
        char note[LONGEST_RECORD];
        sqlite3_bind_int(insert, 1, 1 + (int)random_below(customers));
        sqlite3_bind_int(insert, 2, (int)random_below(730));
        sqlite3_bind_double(insert, 3, random_skewed(8000) / 4.0);
        sqlite3_bind_text(insert, 4, note, (int)write_sentence(note), SQLITE_TRANSIENT);
        run(insert, 0);
    }
    sqlite3_finalize(insert);
    execute("COMMIT", 0);
}

static void look_up(uint32_t customers) {
    uint32_t sum = 0;
    sqlite3_stmt *history = prepare("SELECT day, price FROM sale WHERE customer = ? ORDER BY day, id");
    for (uint32_t i = 0; i < customers; i++) {
        sqlite3_bind_int(history, 1, 1 + (int)random_below(customers));
        sum = run(history, sum);
    }
    sqlite3_finalize(history);
    /* Statements made on the spot exercise the parser and the planner. */
    for (uint32_t i = 0; i < customers / 2; i++) {
        char *sql = sqlite3_mprintf("SELECT c.name, count(*) FROM customer c JOIN sale s"
                                    " ON s.customer = c.id WHERE c.id = %u", random_below(customers));
        sum = execute(sql, sum);
        sqlite3_free(sql);
    }
    printf("look-ups: %08x\n", sum);
}

static const char *const schema =
    "CREATE TABLE customer(id INTEGER PRIMARY KEY, name TEXT, region INT);"
    "CREATE TABLE sale(id INTEGER PRIMARY KEY, customer INT, day INT, price REAL, note TEXT);"
    "CREATE TABLE audit(sale INT, old REAL);"
    "CREATE INDEX by_customer ON sale(customer);"
    "CREATE TRIGGER repriced AFTER UPDATE OF price ON sale"
    " BEGIN INSERT INTO audit VALUES(old.id, old.price); END;";

static const char *const reports[] = {
    "CREATE INDEX by_day ON sale(day, price)",
    "SELECT region, count(*), sum(price) FROM sale JOIN customer ON customer = customer.id"
    " GROUP BY region ORDER BY region",
    "SELECT count(*) FROM sale WHERE note LIKE '%te ne%' OR note GLOB '*ra?e.*'",
    "SELECT upper(substr(note, 1, 12)) AS start FROM sale ORDER BY start DESC LIMIT 2000",
    "SELECT max(total) FROM (SELECT sum(price) OVER (PARTITION BY customer ORDER BY id) AS total"
    " FROM sale WHERE day < 365)",
    "WITH RECURSIVE week(n) AS (SELECT 0 UNION ALL SELECT n + 7 FROM week WHERE n < 730)"
    " SELECT n, (SELECT count(DISTINCT customer) FROM sale WHERE day BETWEEN n AND n + 6) FROM week",
    "SELECT sum(json_extract(json_object('name', name, 'region', region), '$.region')) FROM customer",
    "UPDATE sale SET price = price * 2 WHERE day % 5 = 0",
    "DELETE FROM sale WHERE customer IN (SELECT id FROM customer WHERE region > 8)",
    "SELECT count(*), sum(price), (SELECT sum(old) FROM audit) FROM sale",
    "PRAGMA integrity_check",
};

int main(int argc, char **argv) {
    uint32_t customers = (uint32_t)size_argument(argc, argv) * 50;
    REQUIRE(sqlite3_open(":memory:", &database) == SQLITE_OK);
    REQUIRE(sqlite3_exec(database, schema, NULL, NULL, NULL) == SQLITE_OK);
    fill(customers, customers * 10);
    look_up(customers);
    for (size_t i = 0; i < sizeof reports / sizeof *reports; i++)
        printf("%.30s: %08x\n", reports[i], execute(reports[i], 0));
    REQUIRE(sqlite3_close(database) == SQLITE_OK);
    return 0;
}
