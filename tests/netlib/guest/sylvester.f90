! xTGSYL with IJOB = 2 or 4 reaches xLATDF, which reads the vector that xGECON leaves in WORK.
program sylvester
  implicit none
  double precision :: a(2,2), b(2,2), c(2,2), d(2,2), e(2,2), f(2,2), scale, dif, work(100)
  complex(8) :: za(2,2), zb(2,2), zc(2,2), zd(2,2), ze(2,2), zf(2,2), zwork(100)
  integer :: iwork(100), info, job
  do job = 1, 4
    a = reshape([1,0,2,3], [2,2]); b = reshape([4,0,1,5], [2,2])
    d = reshape([1,0,1,2], [2,2]); e = reshape([2,0,1,1], [2,2]); c = 1; f = 2
    za = a; zb = b; zc = c; zd = d; ze = e; zf = f
    call dtgsyl('N', job, 2, 2, a, 2, b, 2, c, 2, d, 2, e, 2, f, 2, scale, dif, work, 100, &
                iwork, info)
    print *, 'dtgsyl', job, dif, info
    call ztgsyl('N', job, 2, 2, za, 2, zb, 2, zc, 2, zd, 2, ze, 2, zf, 2, scale, dif, zwork, 100, &
                iwork, info)
    print *, 'ztgsyl', job, dif, info
  end do
end program
