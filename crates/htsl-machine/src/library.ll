; The functions of the C library that are loops. Each goes byte by byte and stops as early as it may, so that its
; branches show what a real one may leak. `iSIZE` stands for `size_t`.

declare void @htsl.touch(ptr, iSIZE)
declare ptr @memcpy(ptr, ptr, iSIZE)
declare ptr @memset(ptr, i32, iSIZE)

@htsl.errno = internal global i32 0
@htsl.stream = internal global i8 0
@stdout = weak global ptr @htsl.stream
@stderr = weak global ptr @htsl.stream
@__rust_no_alloc_shim_is_unstable = weak global i8 0

define weak ptr @__errno_location() {
  ret ptr @htsl.errno
}

; The difference of the first bytes that differ, among at most %count. With %is_text, a zero ends both.
define internal i32 @htsl.compare(ptr %left, ptr %right, iSIZE %count, i1 %is_text) {
start:
  br label %test
test:
  %index = phi iSIZE [ 0, %start ], [ %next, %same ]
  %is_over = icmp eq iSIZE %index, %count
  br i1 %is_over, label %equal, label %read
read:
  %left_at = getelementptr i8, ptr %left, iSIZE %index
  %right_at = getelementptr i8, ptr %right, iSIZE %index
  %left_byte = load i8, ptr %left_at
  %right_byte = load i8, ptr %right_at
  %is_same = icmp eq i8 %left_byte, %right_byte
  br i1 %is_same, label %same, label %differ
same:
  %next = add iSIZE %index, 1
  %is_zero = icmp eq i8 %left_byte, 0
  %is_end = and i1 %is_zero, %is_text
  br i1 %is_end, label %equal, label %test
differ:
  %left_number = zext i8 %left_byte to i32
  %right_number = zext i8 %right_byte to i32
  %difference = sub i32 %left_number, %right_number
  ret i32 %difference
equal:
  ret i32 0
}

; The index of the first byte that is %wanted or %also, or else %count.
define internal iSIZE @htsl.find(ptr %bytes, iSIZE %count, i8 %wanted, i8 %also) {
start:
  br label %test
test:
  %index = phi iSIZE [ 0, %start ], [ %next, %read ]
  %is_over = icmp eq iSIZE %index, %count
  br i1 %is_over, label %done, label %read
read:
  %at = getelementptr i8, ptr %bytes, iSIZE %index
  %byte = load i8, ptr %at
  %is_wanted = icmp eq i8 %byte, %wanted
  %is_also = icmp eq i8 %byte, %also
  %is_found = or i1 %is_wanted, %is_also
  %next = add iSIZE %index, 1
  br i1 %is_found, label %done, label %test
done:
  ret iSIZE %index
}

define weak i32 @memcmp(ptr %left, ptr %right, iSIZE %count) {
  call void @htsl.touch(ptr %left, iSIZE %count)
  call void @htsl.touch(ptr %right, iSIZE %count)
  %order = call i32 @htsl.compare(ptr %left, ptr %right, iSIZE %count, i1 false)
  ret i32 %order
}

define weak i32 @bcmp(ptr %left, ptr %right, iSIZE %count) {
  %order = call i32 @memcmp(ptr %left, ptr %right, iSIZE %count)
  ret i32 %order
}

define weak i32 @strncmp(ptr %left, ptr %right, iSIZE %count) {
  %order = call i32 @htsl.compare(ptr %left, ptr %right, iSIZE %count, i1 true)
  ret i32 %order
}

define weak i32 @strcmp(ptr %left, ptr %right) {
  %order = call i32 @htsl.compare(ptr %left, ptr %right, iSIZE -1, i1 true)
  ret i32 %order
}

define weak iSIZE @strnlen(ptr %text, iSIZE %count) {
  %length = call iSIZE @htsl.find(ptr %text, iSIZE %count, i8 0, i8 0)
  ret iSIZE %length
}

define weak iSIZE @strlen(ptr %text) {
  %length = call iSIZE @htsl.find(ptr %text, iSIZE -1, i8 0, i8 0)
  ret iSIZE %length
}

define weak ptr @memchr(ptr %bytes, i32 %number, iSIZE %count) {
  %wanted = trunc i32 %number to i8
  %index = call iSIZE @htsl.find(ptr %bytes, iSIZE %count, i8 %wanted, i8 %wanted)
  %at = getelementptr i8, ptr %bytes, iSIZE %index
  %is_missing = icmp eq iSIZE %index, %count
  %found = select i1 %is_missing, ptr null, ptr %at
  ret ptr %found
}

define weak ptr @strchr(ptr %text, i32 %number) {
  %wanted = trunc i32 %number to i8
  %index = call iSIZE @htsl.find(ptr %text, iSIZE -1, i8 %wanted, i8 0)
  %at = getelementptr i8, ptr %text, iSIZE %index
  %found = call ptr @memchr(ptr %at, i32 %number, iSIZE 1)
  ret ptr %found
}

define weak ptr @stpcpy(ptr %to, ptr %from) {
  %length = call iSIZE @strlen(ptr %from)
  %size = add iSIZE %length, 1
  call ptr @memcpy(ptr %to, ptr %from, iSIZE %size)
  %end = getelementptr i8, ptr %to, iSIZE %length
  ret ptr %end
}

define weak ptr @strcpy(ptr %to, ptr %from) {
  call ptr @stpcpy(ptr %to, ptr %from)
  ret ptr %to
}

define weak ptr @strcat(ptr %to, ptr %from) {
  %length = call iSIZE @strlen(ptr %to)
  %end = getelementptr i8, ptr %to, iSIZE %length
  call ptr @stpcpy(ptr %end, ptr %from)
  ret ptr %to
}

define weak ptr @strncpy(ptr %to, ptr %from, iSIZE %count) {
  %length = call iSIZE @strnlen(ptr %from, iSIZE %count)
  call ptr @memcpy(ptr %to, ptr %from, iSIZE %length)
  %end = getelementptr i8, ptr %to, iSIZE %length
  %rest = sub iSIZE %count, %length
  call ptr @memset(ptr %end, i32 0, iSIZE %rest)
  ret ptr %to
}

define weak void @explicit_bzero(ptr %bytes, iSIZE %count) {
  call ptr @memset(ptr %bytes, i32 0, iSIZE %count)
  ret void
}
