project('shapes', 'c', default_options: ['c_std=c11', 'warning_level=3'])

cc = meson.get_compiler('c')
assert(cc.has_function('strtol') and not cc.has_function('no_such_function'))
assert(cc.sizeof('long') == 8 and not cc.has_argument('-fshort-enums'))

box = static_library('box', 'box.c')
measure = shared_library('measure', 'measure.c')
executable('shapes', 'main.c', link_with: [box, measure], dependencies: cc.find_library('m'))
