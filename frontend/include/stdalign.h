/* C17 7.15: alignment. From C23 on these are keywords. */
#ifndef __USHER_STDALIGN_H
#define __USHER_STDALIGN_H

#if !(defined __STDC_VERSION__ && __STDC_VERSION__ >= 202311L)
#define alignas _Alignas
#define alignof _Alignof
#define __alignas_is_defined 1
#define __alignof_is_defined 1
#endif

#endif
