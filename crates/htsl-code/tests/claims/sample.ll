; In the spelling of LLVM 14.
target datalayout = "e-m:e-i64:64-n8:16:32:64-S128"

%pair = type { i8, [2 x i64] }

@table = internal global %pair { i8 1, [2 x i64] [i64 2, i64 40] }, align 8
@last = internal constant i64* getelementptr inbounds (%pair, %pair* @table, i32 0, i32 1, i64 1), align 8
@text = private constant [3 x i8] c"a\5C\00"

declare i64 @strlen(i8*)
declare void @llvm.trap()

define internal i64 @total(%pair* byval(%pair) align 8 %copy) {
  %first = getelementptr inbounds %pair, %pair* %copy, i32 0, i32 1, i64 0
  %both = bitcast i64* %first to <2 x i64>*
  %lanes = load <2 x i64>, <2 x i64>* %both, align 8
  store i64 0, i64* %first, align 8
  %sum = call i64 @llvm.vector.reduce.add.v2i64(<2 x i64> %lanes)
  ret i64 %sum
}

define i32 @f() {
  %1 = tail call i64 @total(%pair* byval(%pair) align 8 @table) #0
  %2 = load i64*, i64** @last, align 8
  %3 = load i64, i64* %2, align 8
  %4 = call i64 @strlen(i8* getelementptr inbounds ([3 x i8], [3 x i8]* @text, i64 0, i64 0))
  %5 = call { i64, i1 } @llvm.uadd.with.overflow.i64(i64 %3, i64 %4)
  %6 = extractvalue { i64, i1 } %5, 0
  %7 = sub nuw i64 %6, %1
  switch i64 %7, label %8 [
    i64 0, label %9
  ]

8:
  call void @llvm.trap()
  unreachable

9:
  %10 = phi i32 [ 0, %0 ]
  ret i32 %10
}

attributes #0 = { nounwind }
