/* C17 7.23: functions that do not return. */
#ifndef __USHER_STDNORETURN_H
#define __USHER_STDNORETURN_H

#define noreturn _Noreturn

#endif
