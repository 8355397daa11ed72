/* Lets a header that is shared with Windows be read: its calling conventions and its integer names. */

#define __cdecl
#define __stdcall
#define __fastcall
#define __forceinline inline
#define __declspec(ATTRIBUTE)
#define WINAPI
#define CALLBACK
#define VOID void
#define __int8 char
#define __int16 short
#define __int32 int
#define __int64 long long

typedef int BOOL, INT;
typedef unsigned int UINT;
typedef char CHAR, *LPSTR;
typedef const char *LPCSTR;
typedef unsigned char BYTE, UCHAR, BOOLEAN;
typedef short SHORT;
typedef unsigned short WORD, USHORT;
typedef long LONG, HRESULT;
typedef unsigned long DWORD, ULONG;
typedef long long LONGLONG;
typedef unsigned long long ULONGLONG;
typedef float FLOAT;
typedef size_t SIZE_T;
typedef void *PVOID, *LPVOID, *HANDLE;
typedef const void *LPCVOID;
