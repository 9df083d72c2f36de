/* Runs lua.lua, which lies beside this file. */
#include "workload.h"
#include <lauxlib.h>
#include <lualib.h>

static int push_sentence(lua_State *lua) {
    char sentence[LONGEST_RECORD];
    lua_pushlstring(lua, sentence, write_sentence(sentence));
    return 1;
}

int main(int argc, char **argv) {
    char script[sizeof __FILE__ + 2];
    sprintf(script, "%.*slua", (int)strlen(__FILE__) - 1, __FILE__);

    lua_State *lua = luaL_newstate();
    REQUIRE(lua != NULL);
    luaL_openlibs(lua);
    lua_register(lua, "sentence", push_sentence);
    lua_pushinteger(lua, (lua_Integer)size_argument(argc, argv));
    lua_setglobal(lua, "size");
    int failed = luaL_dofile(lua, script);
    if (failed) fprintf(stderr, "%s\n", lua_tostring(lua, -1));
    lua_close(lua);
    return failed ? 2 : 0;
}
