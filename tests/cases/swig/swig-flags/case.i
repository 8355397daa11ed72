%module ignored
#include <stdio.h>
#include <not_installed.h>
#include "pots.h"
